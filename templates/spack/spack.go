// Package spack holds the templates of the files that `arbpkg spack` writes.
package spack

import "embed"

// Files has a text/template for each file, under the file's name and ".tmpl".
//
//go:embed *.tmpl
var Files embed.FS
