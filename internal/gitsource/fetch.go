package gitsource

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/config"
	"github.com/go-git/go-git/v5/plumbing"
	objectcache "github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/plumbing/transport"
	"github.com/go-git/go-git/v5/storage/filesystem"
	"golang.org/x/mod/semver"
)

// A MissingError reports that a repository lacks a tag or branch.
type MissingError struct {
	Request Request
	Others  []string // of the same kind, highest version first
}

func (e *MissingError) Error() string {
	return fmt.Sprintf("%s has no %s %s", e.Request.Address, e.Request.Revision.Kind, e.Request.Revision.Name)
}

// openMirror opens the bare repository in dir. Its configuration stays empty,
// so no address, and with it no credential, reaches the disk.
func openMirror(dir string) *filesystem.Storage {
	return filesystem.NewStorage(osfs.New(dir), objectcache.NewObjectLRUDefault())
}

type fetcher struct {
	req     Request
	storage *filesystem.Storage
	remote  *git.Remote
}

// fetch fills the empty folder dir with a mirror that has the pinned commit, or
// if there is none the one that req names now, and returns that commit.
func fetch(ctx context.Context, dir string, req Request, pinned string) (string, error) {
	storage := openMirror(dir)
	defer storage.Close()
	if _, err := git.Init(storage, nil); err != nil {
		return "", err
	}
	f := fetcher{req, storage, git.NewRemote(storage, &config.RemoteConfig{Name: "origin", URLs: []string{req.Address.dial}})}
	switch {
	case pinned != "" && req.Revision.Kind != Tag:
		return f.searchHistory(ctx, pinned)
	case req.Revision.Kind == Rev:
		return f.searchHistory(ctx, req.Revision.Name)
	}
	commit, err := f.tip(ctx)
	if _, missing := errors.AsType[*MissingError](err); missing && pinned != "" {
		return f.searchHistory(ctx, pinned) // the tag was deleted, but its commit may live on
	}
	if err == nil && pinned != "" && commit != pinned {
		return "", &MovedTagError{req, pinned, commit}
	}
	return commit, err
}

// tip fetches a tag or branch without its history.
func (f *fetcher) tip(ctx context.Context) (string, error) {
	prefix := "refs/tags/"
	if f.req.Revision.Kind == Branch {
		prefix = "refs/heads/"
	}
	name := prefix + f.req.Revision.Name
	err := f.download(ctx, 1, config.RefSpec("+"+name+":"+name))
	if errors.Is(err, git.NoMatchingRefSpecError{}) || errors.Is(err, transport.ErrEmptyRemoteRepository) {
		return "", &MissingError{f.req, f.names(ctx, prefix)}
	} else if err != nil {
		return "", f.explain(ctx, err)
	}
	ref, err := f.storage.Reference(plumbing.ReferenceName(name))
	if err != nil {
		return "", f.explain(ctx, err)
	}
	for hash := ref.Hash(); ; {
		switch found, err := object.GetObject(f.storage, hash); found := found.(type) {
		case *object.Commit:
			return hash.String(), nil
		case *object.Tag:
			hash = found.Target
		case nil:
			return "", f.explain(ctx, err)
		default:
			return "", fmt.Errorf("the tag %s of %s does not name a commit", f.req.Revision.Name, f.req.Address)
		}
	}
}

// searchHistory fetches everything, as not all servers hand out a commit by its
// hash, and returns the one commit whose hash starts with prefix.
func (f *fetcher) searchHistory(ctx context.Context, prefix string) (string, error) {
	if err := f.download(ctx, 0, "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"); err != nil {
		return "", f.explain(ctx, err)
	}
	commits, err := f.storage.IterEncodedObjects(plumbing.CommitObject)
	if err != nil {
		return "", f.explain(ctx, err)
	}
	var matches []string
	err = commits.ForEach(func(commit plumbing.EncodedObject) error {
		if hash := commit.Hash().String(); strings.HasPrefix(hash, prefix) {
			matches = append(matches, hash)
		}
		return nil
	})
	switch {
	case err != nil:
		return "", f.explain(ctx, err)
	case len(matches) == 0:
		return "", fmt.Errorf("no branch or tag of %s leads to commit %s", f.req.Address, prefix)
	case len(matches) > 1:
		return "", fmt.Errorf("several commits of %s start with %s; give more digits", f.req.Address, prefix)
	}
	return matches[0], nil
}

func (f *fetcher) download(ctx context.Context, depth int, refs ...config.RefSpec) error {
	err := f.remote.FetchContext(ctx, &git.FetchOptions{RefSpecs: refs, Depth: depth, Tags: git.NoTags})
	if errors.Is(err, git.NoErrAlreadyUpToDate) {
		return nil
	}
	return err
}

// names lists the repository's tags or branches. They only serve a hint, so a
// failure gives none.
func (f *fetcher) names(ctx context.Context, prefix string) []string {
	refs, _ := f.remote.ListContext(ctx, &git.ListOptions{})
	var names []string
	for _, ref := range refs {
		if name, ok := strings.CutPrefix(ref.Name().String(), prefix); ok {
			names = append(names, name)
		}
	}
	semver.Sort(names)
	slices.Reverse(names)
	return names
}

// explain words a transport's error in one line, without the URL, which may
// hold a secret, and without the server's error page.
func (f *fetcher) explain(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if unexpected, ok := errors.AsType[*plumbing.UnexpectedError](err); ok {
		err = unexpected.Err
	}
	if status, ok := err.(interface{ StatusCode() int }); ok {
		err = fmt.Errorf("the server answered with HTTP status %d", status.StatusCode())
	} else if network, ok := errors.AsType[*net.OpError](err); ok {
		err = network.Err
	} else if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	for _, plain := range []error{transport.ErrRepositoryNotFound, transport.ErrAuthenticationRequired, transport.ErrAuthorizationFailed} {
		if errors.Is(err, plain) {
			err = plain
		}
	}
	reason, _, _ := strings.Cut(strings.ReplaceAll(err.Error(), f.req.Address.dial, f.req.Address.Shown), "\n")
	return fmt.Errorf("cannot fetch %s: %s", f.req.Address, reason)
}
