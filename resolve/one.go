package resolve

import (
	"context"
	"path/filepath"

	"arbpkg/internal/gitsource"
	"arbpkg/manifest"
)

// One returns the package that d names, linked to its own dependencies. It
// neither reads nor writes a lock file. A registry package is named by d.Key.
// Relative paths start at the current folder, and d needs no spans.
func One(ctx context.Context, d manifest.Dependency, opts Options) (*Package, error) {
	dir, err := filepath.Abs(".")
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return nil, err
	}
	// The id of this root is no folder's, so d may name the current one.
	top := &node{origin: origin{dir: dir, nameless: true}, pkg: newPackage(&manifest.Manifest{Dependencies: []manifest.Dependency{d}})}
	opts.Locked = false
	l := newLoader(ctx, top, nil, opts)
	if _, err := l.selectAndLink(); err != nil {
		return nil, err
	}
	return top.pkg.Dependencies[d.Key.Value], nil
}

// TreeHash returns the "h1:" hash that a lock file would give the files below
// subdir at a commit, named in full, of the repository at an address or path.
// It refuses what a fetch would refuse.
func TreeHash(ctx context.Context, repository, commit, subdir string, opts Options) (string, error) {
	dir, err := filepath.Abs(".")
	if err != nil {
		return "", err
	}
	address, err := gitsource.ParseAddress(repository, dir, dir)
	if err != nil {
		return "", err
	}
	request := gitOrigin(address, gitsource.Revision{Kind: gitsource.Rev, Name: commit}, subdir, "").git
	_, pin, err := opts.store().Get(ctx, request, gitsource.Pin{Commit: commit})
	return pin.Hash, err
}

func (o Options) store() *gitsource.Store {
	return &gitsource.Store{Cache: o.Cache, Offline: o.Offline, Progress: o.Progress}
}
