package resolve

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/mod/semver"

	"arbpkg/internal/atomicfile"
	"arbpkg/internal/diag"
	"arbpkg/internal/gitsource"
	"arbpkg/internal/source"
	"arbpkg/manifest"
)

const (
	lockFormat = 1
	lockHeader = "# Written by arbpkg. Commit this file, and do not edit it.\n"
)

type lockFile struct {
	Format   int         `toml:"format"`
	Packages []lockEntry `toml:"package,omitempty"`
}

type lockEntry struct {
	Name    string `toml:"name"`
	Version string `toml:"version"`
	Source  string `toml:"source"`
	Tag     string `toml:"tag,omitempty"`
	Branch  string `toml:"branch,omitempty"`
	Rev     string `toml:"rev,omitempty"`
	Commit  string `toml:"commit,omitempty"`
	Hash    string `toml:"hash,omitempty"`
	// A superseded package is not built, but its manifest took part in selection.
	Superseded bool `toml:"superseded,omitempty"`
}

// pathSource stands for any folder: the manifest says which, and it may be absolute.
const pathSource = "path"

func (e lockEntry) revision() gitsource.Revision {
	switch {
	case e.Tag != "":
		return gitsource.Revision{Kind: gitsource.Tag, Name: e.Tag}
	case e.Branch != "":
		return gitsource.Revision{Kind: gitsource.Branch, Name: e.Branch}
	}
	return gitsource.Revision{Kind: gitsource.Rev, Name: e.Rev}
}

func (e *lockEntry) setRevision(r gitsource.Revision) {
	switch r.Kind {
	case gitsource.Tag:
		e.Tag = r.Name
	case gitsource.Branch:
		e.Branch = r.Name
	case gitsource.Rev:
		e.Rev = r.Name
	}
}

// isComplete reports whether e pins all that its source needs.
func (e lockEntry) isComplete() bool {
	commit, commitErr := hex.DecodeString(e.Commit)
	encoded, isH1 := strings.CutPrefix(e.Hash, "h1:")
	hash, hashErr := base64.StdEncoding.DecodeString(encoded)
	return e.Source == pathSource || strings.HasPrefix(e.Source, "git+") && e.revision().Name != "" &&
		commitErr == nil && len(commit) == 20 && isH1 && hashErr == nil && len(hash) == 32
}

func compareEntries(a, b lockEntry) int {
	return cmp.Or(cmp.Compare(a.Name, b.Name), semver.Compare("v"+a.Version, "v"+b.Version),
		cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)))
}

// readLock returns the entries of root's lock file, or none if there is no file.
func readLock(root *manifest.Manifest) ([]lockEntry, error) {
	data, err := os.ReadFile(filepath.Join(root.Dir, LockFileName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return parseLock(source.NewFile(root.ShownPath(LockFileName), data))
}

func parseLock(file *source.File) ([]lockEntry, error) {
	damaged := func(offset int, format string, args ...any) error {
		offset = min(max(offset, 0), len(file.Text))
		return diag.Errorf(file.Span(offset, offset), "the lock file is damaged: "+format, args...).
			Hint("restore it from version control, or delete it to pin every dependency anew")
	}
	// The format comes first, since a newer one may give the other keys other types.
	var header struct{ Format int }
	_, err := toml.Decode(file.Text, &header)
	if err == nil && header.Format > lockFormat {
		return nil, diag.Errorf(file.Span(0, 0), "the lock file has format %d, but this arbpkg reads only up to %d", header.Format, lockFormat).
			Hint("upgrade arbpkg")
	}
	var lock lockFile
	meta, err := toml.Decode(file.Text, &lock)
	switch syntax, isSyntax := errors.AsType[toml.ParseError](err); {
	case isSyntax:
		return nil, damaged(syntax.Position.Start, "%s", syntax.Message)
	case err != nil:
		return nil, damaged(0, "%v", err)
	case lock.Format != lockFormat:
		return nil, damaged(0, "it has no format number")
	case len(meta.Undecoded()) > 0:
		return nil, damaged(0, "it has the unknown key %s", meta.Undecoded()[0])
	}
	commits := map[revisionKey]string{}
	for _, e := range lock.Packages {
		if !e.isComplete() {
			return nil, damaged(strings.Index(file.Text, fmt.Sprintf("name = %q", e.Name)), "%q lacks a valid source, commit or hash", e.Name)
		}
		key, _ := e.keys()
		if other, ok := commits[key]; ok && other != e.Commit {
			return nil, damaged(strings.Index(file.Text, e.Commit), "%s of %q has two commits", e.revision().Name, e.Name)
		}
		commits[key] = e.Commit
	}
	return lock.Packages, nil
}

// updateLock replaces root's lock file unless it already has the wanted entries.
func updateLock(root *manifest.Manifest, old, wanted []lockEntry, locked bool) error {
	wanted = slices.Compact(slices.SortedFunc(slices.Values(wanted), compareEntries))
	if slices.Equal(slices.SortedFunc(slices.Values(old), compareEntries), wanted) {
		return nil
	}
	if locked {
		return staleLock(source.Span{}, "%s is missing or out of date", root.ShownPath(LockFileName))
	}
	text := bytes.NewBufferString(lockHeader)
	encoder := toml.NewEncoder(text)
	encoder.Indent = ""
	if err := encoder.Encode(lockFile{lockFormat, wanted}); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(root.Dir, LockFileName), text.Bytes(), 0o666)
}

func staleLock(at source.Span, format string, args ...any) error {
	return diag.Errorf(at, format, args...).Hint("run once without --locked and --frozen, and commit %s", LockFileName)
}

// A revisionKey is pinned to a commit. All packages of a repository share it.
type revisionKey struct {
	repository string
	revision   gitsource.Revision
}

// A treeKey is pinned to a hash.
type treeKey struct {
	revisionKey
	subdir string
}

func keysOf(recordedAddress, subdir string, revision gitsource.Revision) (revisionKey, treeKey) {
	key := revisionKey{gitsource.Identity(recordedAddress), revision}
	return key, treeKey{key, subdir}
}

func (e lockEntry) keys() (revisionKey, treeKey) {
	address, subdir, _ := strings.Cut(strings.TrimPrefix(e.Source, "git+"), "#")
	return keysOf(address, subdir, e.revision())
}
