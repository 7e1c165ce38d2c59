package gitsource

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
)

// An Address tells where a repository is.
type Address struct {
	// Shown is for messages. It has no credential.
	Shown string
	// Recorded is for the lock file. It has no absolute path either.
	Recorded string

	dial string
}

func (a Address) String() string { return a.Shown }

// ParseAddress reads a URL, "user@host:path" or a path. A relative path starts
// at dir, and is recorded relative to rootDir. If dir is empty it is refused.
// Errors never repeat the text, which may hold a password.
func ParseAddress(text, dir, rootDir string) (Address, error) {
	host, _, hasColon := strings.Cut(text, ":")
	switch {
	case strings.HasPrefix(text, "-"), strings.Contains(text, "#"):
		return Address{}, errors.New("a repository's address cannot start with - or contain #")
	case strings.Contains(text, "://"):
		return parseURL(text)
	case hasColon && !strings.Contains(host, "/"):
		return Address{text, text, text}, nil
	case filepath.IsAbs(text):
		return absoluteAddress(text), nil
	case dir == "":
		return Address{}, errors.New("a package from git cannot name a repository by a relative path")
	}
	full := filepath.Join(dir, text)
	relative, err := filepath.Rel(rootDir, full)
	return Address{text, filepath.ToSlash(relative), full}, err
}

func parseURL(text string) (Address, error) {
	u, err := url.Parse(text)
	switch {
	case err != nil, u.RawQuery != "", u.Host == "" && u.Scheme != "file":
		return Address{}, errors.New("the repository's address is not a valid URL")
	case u.Scheme == "file" && (u.Host == "" || u.Host == "localhost") && u.Path != "":
		return absoluteAddress(u.Path), nil
	case !slices.Contains([]string{"https", "http", "ssh", "git"}, u.Scheme):
		return Address{}, errors.New("the repository's address must start with https://, http://, ssh://, git:// or file:///")
	case u.Scheme == "ssh" && u.User != nil:
		u.User = url.User(u.User.Username())
	default:
		u.User = nil // even a user name may be a token
	}
	u.Host = strings.ToLower(u.Host)
	return Address{u.String(), u.String(), text}, nil
}

// absoluteAddress records a digest of the path, so that the pin still holds
// when the project moves.
func absoluteAddress(path string) Address {
	path = filepath.Clean(path)
	digest := sha256.Sum256([]byte(path))
	return Address{path, fmt.Sprintf("local:%x/%s", digest[:6], filepath.Base(path)), path}
}

// Identity returns one spelling for the recorded addresses that servers take
// for the same repository.
func Identity(recorded string) string {
	if !strings.Contains(recorded, ":") {
		return recorded // on a disk, x and x.git are different folders
	}
	return strings.TrimSuffix(strings.TrimRight(recorded, "/"), ".git")
}
