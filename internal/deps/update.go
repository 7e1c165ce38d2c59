package deps

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/mod/semver"
	"golang.org/x/sync/errgroup"

	"arbpkg/internal/bug"
	"arbpkg/internal/changes"
	"arbpkg/manifest"
	"arbpkg/resolve"
)

const maxLookups = 8 // at once

// An Upgrade is a version of another class, which Update did not take.
type Upgrade struct {
	Key     string `json:"key"`
	Version string `json:"version"`
}

// Updates is the result of Update.
type Updates struct {
	*Outcome
	Incompatible []Upgrade `json:"incompatible"`
}

// Update raises the versions that the manifest asks for to the newest of their
// class or, if major, of all, and moves branches to their newest commits. Given
// names, it does so only for those keys, or for branches of those packages.
func Update(ctx context.Context, root *manifest.Manifest, names []string, major bool, opts resolve.Options) (*Updates, error) {
	e, err := begin(ctx, root, opts)
	if err != nil {
		return nil, err
	}
	packages, err := e.packagesNamed(names)
	if err != nil {
		return nil, err
	}
	entries := func() []manifest.Dependency { return slices.Concat(e.Manifest().Dependencies, e.Manifest().Patches) }
	old := entries()
	type offer struct{ highest, compatible string }
	offers, errs := make([]offer, len(old)), make([]error, len(old))
	finder := resolve.NewFinder(root, opts)
	var group errgroup.Group
	group.SetLimit(maxLookups)
	for i, d := range old {
		patched := i < len(e.Manifest().Dependencies) && slices.Contains(keysOf(e.Manifest().Patches), d.Key.Value)
		if d.Version.Value != "" && !patched && (len(names) == 0 || slices.Contains(names, d.Key.Value)) {
			group.Go(bug.Guard(func() error {
				offers[i].highest, offers[i].compatible, errs[i] = finder.Newest(ctx, d)
				return nil
			}))
		}
	}
	if err := errors.Join(group.Wait(), errors.Join(errs...)); err != nil {
		return nil, err
	}
	result := &Updates{Incompatible: []Upgrade{}}
	for i, d := range old {
		isNewer := func(v string) bool { return semver.Compare("v"+v, "v"+d.Version.Value) > 0 }
		target := offers[i].compatible
		if highest := offers[i].highest; isNewer(highest) && resolve.Class(highest) != resolve.Class(d.Version.Value) {
			if major {
				target = highest
			} else {
				result.Incompatible = append(result.Incompatible, Upgrade{d.Key.Value, highest})
			}
		}
		if isNewer(target) {
			if err := e.SetVersion(entries()[i], target); err != nil {
				return nil, err
			}
		}
	}
	result.Outcome, _, err = e.commit(ctx, func(name string) bool { return len(names) == 0 || slices.Contains(packages, name) })
	if err != nil {
		return nil, err
	}
	if e.before == nil {
		warn(opts, "the dependencies did not resolve before, so there is nothing to compare with")
	}
	result.describe(opts)
	return result, nil
}

// describe adds what changed for users. A package with errors is not a reason to fail by now.
func (u *Updates) describe(opts resolve.Options) {
	for i, r := range u.Updated {
		report, err := changes.Compare(r.old, r.now)
		if err != nil {
			warn(opts, "cannot tell what changed from %s to %s: %v", r.Old, r.New.Version, err)
			continue
		}
		u.Updated[i].Report = &report
		if report.Breaking() && resolve.Class(r.Old.Version) == resolve.Class(r.New.Version) {
			warn(opts, "%s has breaking changes, although its version says that it is compatible", r.New)
		}
	}
}

// packagesNamed returns the names of the packages that keys or names stand for.
func (e *edit) packagesNamed(names []string) ([]string, error) {
	keys := slices.Concat(keysOf(e.Manifest().Dependencies), keysOf(e.Manifest().Patches))
	var packages []string
	for _, name := range names {
		found := []*resolve.Package(nil)
		if e.before != nil {
			found = lookUp(e.before, name)
		}
		switch isKey := slices.Contains(keys, name); {
		case len(found) == 0 && !isKey:
			return nil, unknown(name, keys)
		case len(found) == 0:
			packages = append(packages, name)
		case !isKey && !followsBranch(e.before, found):
			return nil, unknown(name, nil).Hint("the manifest does not list it; to raise an indirect dependency, `arbpkg add` it")
		}
		for _, p := range found {
			packages = append(packages, p.Name)
		}
	}
	return packages, nil
}

func followsBranch(g *resolve.Graph, found []*resolve.Package) bool {
	for _, p := range g.Packages {
		for _, d := range p.Manifest.Dependencies {
			if d.Branch.Value != "" && slices.Contains(found, p.Dependencies[d.Key.Value]) {
				return true
			}
		}
	}
	return false
}
