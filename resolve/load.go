package resolve

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"strings"

	"arbpkg/internal/diag"
	"arbpkg/internal/gitsource"
	"arbpkg/manifest"
	"arbpkg/resolve/internal/mvs"
)

// The limits of one resolution.
const (
	maxPackages  = 10_000
	maxNamesHint = 8
)

// A node is a package that some manifest requires, whether or not it is selected.
type node struct {
	origin   origin
	declared manifest.Dependency // the first requirement of it, where its errors point
	pkg      *Package            // nil until loaded
	edges    []edge
}

type edge struct {
	key manifest.String
	to  mvs.Package
}

// A loader is the world as selection sees it. It fetches and reads each package
// when it is asked for that package's requirements.
type loader struct {
	ctx     context.Context
	opts    Options
	root    *node
	nodes   map[mvs.Package]*node
	commits map[revisionKey]string
	hashes  map[treeKey]string
	patches map[string]manifest.Dependency
	keys    map[string]bool // of all dependencies met
}

func newLoader(ctx context.Context, root *node, lock []lockEntry, opts Options) *loader {
	l := &loader{
		ctx: ctx, opts: opts, root: root,
		nodes:   map[mvs.Package]*node{root.origin.id(): root},
		commits: map[revisionKey]string{},
		hashes:  map[treeKey]string{},
		patches: map[string]manifest.Dependency{},
		keys:    map[string]bool{},
	}
	for _, e := range lock {
		revision, tree := e.keys()
		l.commits[revision], l.hashes[tree] = e.Commit, e.Hash
	}
	for _, patch := range root.pkg.Manifest.Patches {
		l.patches[patch.Key.Value] = patch
	}
	return l
}

// Requirements implements mvs.Graph.
func (l *loader) Requirements(id mvs.Package) ([]mvs.Package, error) {
	n := l.nodes[id]
	if n.pkg == nil {
		if err := l.load(n); err != nil {
			return nil, err
		}
	}
	var required []mvs.Package
	var errs []error
	for _, d := range n.pkg.Manifest.Dependencies {
		to, err := l.require(n, d)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		required = append(required, to)
		n.edges = append(n.edges, edge{d.Key, to})
	}
	return required, errors.Join(errs...)
}

// require returns the package that d, or the patch that replaces it, asks for.
func (l *loader) require(from *node, d manifest.Dependency) (mvs.Package, error) {
	l.keys[d.Key.Value] = true
	if patch, ok := l.patches[d.Key.Value]; ok {
		from, d = l.root, patch
	}
	to, err := from.origin.follow(d, l.root.origin.dir)
	if err != nil {
		return mvs.Package{}, err
	}
	id := to.id()
	if l.nodes[id] == nil {
		if len(l.nodes) > maxPackages {
			return id, diag.Errorf(l.root.pkg.Manifest.Package.Name.Span, "this package has more than %d dependencies", maxPackages)
		}
		l.nodes[id] = &node{origin: to, declared: d}
	}
	return id, nil
}

func (l *loader) load(n *node) error {
	if err := l.ctx.Err(); err != nil {
		return err
	}
	dir, pin := n.origin.dir, gitsource.Pin{}
	if dir == "" {
		var err error
		if dir, pin, err = l.fetch(n); err != nil {
			return err
		}
	}
	m, err := manifest.Load(dir, n.origin.shownDir)
	at := cmp.Or(n.declared.Path.Span, n.declared.Subdir.Span, n.declared.Git.Span)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		if !errors.Is(err, fs.ErrNotExist) {
			return diag.Errorf(at, "cannot read the %s of %s: %v", manifest.FileName, n.origin.shownDir, unreadable.Err)
		}
		d := diag.Errorf(at, "%s is not a package: it has no %s", n.origin.shownDir, manifest.FileName)
		if n.origin.dir == "" {
			d.Hint("if the package is in a folder of the repository, name that with subdir")
		}
		return d
	} else if err != nil {
		return err
	}
	n.pkg = newPackage(m)
	n.pkg.Version = cmp.Or(n.origin.version, n.pkg.Version)
	n.pkg.Source, n.pkg.Commit, n.pkg.Hash = n.origin.source(l.root.origin.dir), pin.Commit, pin.Hash
	return nil
}

func (l *loader) fetch(n *node) (string, gitsource.Pin, error) {
	req := n.origin.git
	revision, tree := keysOf(req.Address.Recorded, req.Subdir, req.Revision)
	pin := gitsource.Pin{Commit: l.commits[revision], Hash: l.hashes[tree]}
	if l.opts.Locked && pin.Hash == "" {
		return "", pin, staleLock(n.declared.Key.Span, "%s does not pin %s of %s", LockFileName, req.Revision.Name, req.Address)
	}
	if l.opts.Cache == nil {
		return "", pin, errors.New("a git dependency needs a cache")
	}
	store := gitsource.Store{Cache: l.opts.Cache, Offline: l.opts.Offline, Progress: l.opts.Progress}
	dir, pin, err := store.Get(l.ctx, req, pin)
	if err != nil {
		return "", pin, locateFetchError(n.declared, err)
	}
	l.commits[revision], l.hashes[tree] = pin.Commit, pin.Hash
	return dir, pin, nil
}

func locateFetchError(d manifest.Dependency, err error) error {
	address := cmp.Or(d.Git.Span, d.Path.Span)
	revision := cmp.Or(d.Version.Span, d.Tag.Span, d.Branch.Span, address)
	if moved, ok := errors.AsType[*gitsource.MovedTagError](err); ok {
		return diag.Errorf(revision, "%v", err).
			Hint("to keep the locked code, depend on rev = %q", moved.Pinned).
			Hint("to accept the new code, delete this package's entry from %s", LockFileName)
	}
	missing, ok := errors.AsType[*gitsource.MissingError](err)
	if !ok {
		return diag.Errorf(address, "%v", err)
	}
	located, others := diag.Errorf(revision, "%v", err), missing.Others
	if len(others) > maxNamesHint {
		others = append(others[:maxNamesHint], "…")
	}
	if len(others) > 0 {
		located.Hint("it has %s", strings.Join(others, ", "))
	}
	return located
}
