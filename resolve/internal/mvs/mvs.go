// Package mvs implements minimal version selection, as Russ Cox described it
// for Go modules, with one selected version for each compatibility class.
package mvs

import (
	"errors"

	"golang.org/x/mod/semver"
)

// A Package is one version of what a source offers.
type Package struct {
	Source  string
	Version string // as in "1.2.0", or empty if the source offers only one thing
}

// A Graph tells what each package requires.
type Graph interface {
	Requirements(Package) ([]Package, error)
}

// Select maps each package reachable from root to the one that stands in for
// it: the highest version of its source and class that any of them requires.
// It asks g once about each package, breadth first, and does no I/O of its own.
// It goes on past an error, and returns them all.
func Select(root Package, g Graph) (map[Package]Package, error) {
	var errs []error
	selected := map[Package]Package{root: root}
	highest := map[Package]Package{} // by class
	for queue := []Package{root}; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		if best, ok := highest[class(p)]; !ok || semver.Compare("v"+p.Version, "v"+best.Version) > 0 {
			highest[class(p)] = p
		}
		required, err := g.Requirements(p)
		errs = append(errs, err)
		for _, next := range required {
			if _, seen := selected[next]; !seen {
				selected[next] = next
				queue = append(queue, next)
			}
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	for p := range selected {
		selected[p] = highest[class(p)]
	}
	return selected, nil
}

// class cuts p's version down to the major number, or 0.MINOR below 1.0.
func class(p Package) Package {
	if major := semver.Major("v" + p.Version); major != "v0" {
		return Package{p.Source, major}
	}
	return Package{p.Source, semver.MajorMinor("v" + p.Version)}
}
