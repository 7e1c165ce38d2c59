package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// buildAtOnce starts n builds together. Each must succeed without a warning, and then find the right library.
func (s *site) buildAtOnce(n int, want map[string]string) {
	var builds sync.WaitGroup
	for range n {
		builds.Go(func() {
			out, err := s.command("build").CombinedOutput()
			if err != nil || strings.Contains(string(out), "warning") {
				s.t.Errorf("%v\n%s", err, out)
			}
			if library, err := os.ReadFile(s.path("model/" + siteLibrary)); digestOf(library, err) != want[siteLibrary] {
				s.t.Errorf("a build ended without the right library: %v", err)
			}
		})
	}
	builds.Wait()
}

func TestManyBuildsAtOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil)
	want := s.after("build")
	s.buildAtOnce(32, want)
	s.wantProject(want)
	if left := s.files("cache/v1/tmp"); len(left) > 0 {
		t.Errorf("left in the cache: %v", left)
	}
	s.run("verify --offline")
}

func TestGCDuringBuilds(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil)
	s.run("build")
	want, done := s.project(), make(chan struct{})
	var collector sync.WaitGroup
	collector.Go(func() {
		for {
			if out, err := s.command("cache gc --max-size 1B").CombinedOutput(); err != nil {
				t.Errorf("gc: %v\n%s", err, out)
			}
			select {
			case <-done:
				return
			case <-time.After(20 * time.Millisecond): // leaves the builds some processor time
			}
		}
	})
	for range 3 {
		// The builds must unpack or fetch the sources again, from a mirror that is old enough to go.
		s.must(os.Rename(s.path("cache/v1/trees"), filepath.Join(t.TempDir(), "trees")))
		folders, _ := filepath.Glob(s.path("cache/v1/git/*"))
		for _, folder := range folders {
			os.Chtimes(folder, time.Time{}, time.Now().Add(-time.Hour)) // unless it has gone
		}
		os.RemoveAll(s.path("model/build"))
		s.buildAtOnce(2, want)
	}
	close(done)
	collector.Wait()
	s.wantProject(want)
}

// damages are what crashes and bad disks do to a file.
var damages = map[string]func(data []byte) []byte{
	"emptied": func([]byte) []byte { return nil },
	"cut":     func(data []byte) []byte { return data[:len(data)/2] },
	"flipped": func(data []byte) []byte {
		if len(data) > 0 {
			data[len(data)/3] ^= 1
		}
		return data
	},
}

// damage changes the files in or below those that match the patterns, and keeps their times.
func (s *site) damage(change func([]byte) []byte, patterns ...string) {
	s.t.Helper()
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(s.path(pattern))
		if len(matches) == 0 {
			s.t.Fatalf("nothing matches %s", pattern)
		}
		for _, match := range matches {
			s.must(filepath.WalkDir(match, func(path string, entry fs.DirEntry, err error) error {
				if err == nil && entry.Type().IsRegular() {
					info, infoErr := entry.Info()
					data, err := os.ReadFile(path)
					s.must(infoErr, err, os.Remove(path), os.WriteFile(path, change(data), info.Mode()), os.Chtimes(path, time.Time{}, info.ModTime()))
				}
				return err
			}))
		}
	}
}

func TestDamagedEntries(t *testing.T) {
	t.Parallel()
	start := newSite(t, nil)
	start.run("add classic")
	start.run("build")
	want := start.project()
	installed, library := "model/"+siteLibrary+".0.1.0", ""
	for name, digest := range start.files("cache") {
		if digest == want[siteLibrary] {
			library = "cache/" + name
		}
	}
	// An entry is read only if those that come before it fail too.
	for kind, patterns := range map[string][]string{
		"installed library": {installed},
		"library":           {installed, library},
		"objects":           {installed, "cache/v1/content"},
		"actions":           {installed, "cache/v1/actions"},
		"trees":             {installed, "cache/v1/trees/*/src"},
		"mirror":            {"cache/v1/trees", "cache/v1/git"},
		"mirror's pack":     {"cache/v1/trees", "cache/v1/git/*/objects/pack/*.pack"},
		"mirror's index":    {"cache/v1/trees", "cache/v1/git/*/objects/pack/*.idx"},
	} {
		for name, change := range damages {
			t.Run(kind+" "+name, func(t *testing.T) {
				s := start.copy(t)
				s.damage(change, patterns...)
				if kind == "mirror" {
					s.fails(s.command("build --offline"), "offline")
				}
				s.run("build")
				s.wantProject(want)
				if out := s.run("build --frozen --verbose"); strings.Contains(out, "+ ") {
					t.Errorf("the cache was not mended:\n%s", out)
				}
			})
		}
	}
	for name, change := range damages {
		t.Run("installed library "+name+" without a compiler", func(t *testing.T) {
			s := start.copy(t)
			s.env = []string{"CC=/no/compiler"}
			s.run("build")
			if data, _ := os.ReadFile(s.path(installed)); name == "flipped" && !strings.HasPrefix(string(data), "\x7fELF") {
				t.Skip("only ELF libraries have a checksum")
			}
			s.damage(change, installed)
			s.fails(s.command("build"), "no up-to-date library")
		})
	}
}

// A limit on the size of files stands in for a full disk where none can be mounted.
func TestFileSizeLimit(t *testing.T) {
	t.Parallel()
	start := newSite(t, nil)
	start.run("build")
	start.run("vendor")
	start.edit()
	limited := func(s *site, blocks int, line string) *exec.Cmd {
		cmd := s.command(line)
		cmd.Args = slices.Concat([]string{"sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh"}, cmd.Args)
		cmd.Path = "/bin/sh"
		return cmd
	}
	for _, line := range []string{"build", "add classic", "update", "vendor"} {
		t.Run(line, func(t *testing.T) {
			s := start.copy(t)
			want := s.after(line)
			s.fails(limited(s, 0, line), "file too large|lack of memory or of space")
			s.run(line)
			s.wantProject(want)
		})
	}
	t.Run("compiler", func(t *testing.T) {
		s := start.copy(t)
		s.must(os.WriteFile(s.path("cc"), []byte("#!/bin/sh\ncase \"$*\" in *ARBPKG_ENTRY*) ulimit -f 1;; esac\nexec cc \"$@\"\n"), 0o777))
		s.fails(s.command("build --cc ../cc"), "lack of memory or of space")
	})
}
