// Package contents lists what a package offers, for people who search for it.
package contents

import (
	"slices"

	"arbpkg/compiler"
	"arbpkg/internal/project"
	"arbpkg/resolve"
)

// Of returns the sorted names of the mechanisms that pkg defines, and of the ions that they use.
func Of(pkg *resolve.Package) (mechanisms, ions []string, err error) {
	sources, err := project.Sources(pkg)
	if err != nil {
		return nil, nil, err
	}
	program, diagnostics := compiler.Check(sources)
	if err := diagnostics.Err(); err != nil {
		return nil, nil, err
	}
	for _, m := range program.Mechanisms(sources) {
		compiled, diagnostics := m.Compile(compiler.Options{})
		if err := diagnostics.Err(); err != nil {
			return nil, nil, err
		}
		mechanisms = append(mechanisms, m.Name())
		for _, ion := range compiled.Info.Ions {
			ions = append(ions, ion.Name)
		}
	}
	slices.Sort(ions)
	return mechanisms, slices.Compact(ions), nil
}
