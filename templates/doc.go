// Package templates holds the files that arbpkg hands to its users: new
// projects, the CMake package and Spack recipes.
package templates
