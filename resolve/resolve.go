package resolve

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"arbpkg/internal/diag"
	"arbpkg/internal/suggest"
	"arbpkg/manifest"
	"arbpkg/resolve/internal/mvs"
)

// Resolve returns the graph of root's dependencies, with their files on disk.
// Root must come from manifest.Load. The lock file is written if it is missing
// or stale, and is left as it was on any error.
func Resolve(ctx context.Context, root *manifest.Manifest, opts Options) (*Graph, error) {
	if root.Dir == "" {
		return nil, errors.New("cannot resolve a manifest that has no folder")
	}
	dir, err := filepath.EvalSymlinks(root.Dir)
	if err != nil {
		return nil, err
	}
	lock, err := readLock(root)
	if err != nil {
		return nil, err
	}
	top := &node{origin: origin{dir: dir, shownDir: filepath.Dir(root.File.Path)}, pkg: newPackage(root)}
	k, err := newLoader(ctx, top, lock, opts).selectAndLink()
	if err != nil {
		return nil, err
	}
	if err := updateLock(root, lock, k.lockEntries(top), opts.Locked); err != nil {
		return nil, err
	}
	return &Graph{Root: top.pkg, Packages: k.order}, nil
}

func newPackage(m *manifest.Manifest) *Package {
	return &Package{
		Name:         m.Package.Name.Value,
		Version:      m.Package.Version.Value,
		Manifest:     m,
		Dependencies: map[string]*Package{},
	}
}

// unusedPatches are errors, since a misspelt one would quietly build the unpatched code.
func (l *loader) unusedPatches() diag.List {
	var errs diag.List
	for _, patch := range l.root.pkg.Manifest.Patches {
		if l.keys[patch.Key.Value] {
			continue
		}
		d := errs.Errorf(patch.Key.Span, "there is no dependency %q to patch", patch.Key.Value)
		if nearest, ok := suggest.Nearest(patch.Key.Value, slices.Collect(maps.Keys(l.keys))); ok {
			d.Hint("did you mean %q?", nearest)
		}
	}
	return errs
}

// A linker joins each package to the selected versions of its dependencies.
type linker struct {
	nodes    map[mvs.Package]*node
	selected map[mvs.Package]mvs.Package
	linked   map[*node]bool
	chain    []*node // from the root to the package being linked
	order    []*Package
	errs     diag.List
}

func (k *linker) link(n *node) {
	k.chain = append(k.chain, n)
	for _, e := range n.edges {
		to := k.nodes[k.selected[e.to]]
		n.pkg.Dependencies[e.key.Value] = to.pkg
		if k.linked[to] {
			continue
		}
		if start := slices.Index(k.chain, to); start >= 0 {
			k.errs.Errorf(e.key.Span, "packages depend on each other in a cycle: %s", describeCycle(k.chain[start:])).
				Hint("move what they share into a package of its own")
			continue
		}
		k.link(to)
	}
	k.chain = k.chain[:len(k.chain)-1]
	k.linked[n] = true
	k.order = append(k.order, n.pkg)
}

func describeCycle(cycle []*node) string {
	var names []string
	for _, n := range cycle {
		names = append(names, n.pkg.Name+" "+n.pkg.Version)
	}
	return strings.Join(append(names, names[0]), " → ")
}

func (k *linker) lockEntries(root *node) []lockEntry {
	var entries []lockEntry
	for _, n := range k.nodes {
		if n == root {
			continue
		}
		p := n.pkg
		e := lockEntry{Name: p.Name, Version: p.Version, Source: p.Source, Commit: p.Commit, Hash: p.Hash, Superseded: !k.linked[n]}
		e.setRevision(n.origin.git.Revision)
		if n.origin.dir != "" {
			e.Source = pathSource
		}
		entries = append(entries, e)
	}
	return entries
}

func (l *loader) selectAndLink() (*linker, error) {
	selected, err := mvs.Select(l.root.origin.id(), l)
	if l.ctx.Err() != nil {
		return nil, l.ctx.Err()
	} else if err != nil {
		return nil, diag.From(err).Sorted()
	}
	k := &linker{nodes: l.nodes, selected: selected, linked: map[*node]bool{}, errs: l.unusedPatches()}
	k.link(l.root)
	return k, k.errs.Err()
}
