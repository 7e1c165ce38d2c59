package cache

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestKeysKeepInputsApart(t *testing.T) {
	keys := map[Key]bool{}
	for _, inputs := range [][]string{{}, {""}, {"ab"}, {"a", "b"}, {"ab", ""}, {"b", "a"}} {
		keys[NewKey("x", inputs...)], keys[NewKey("y", inputs...)] = true, true
	}
	if len(keys) != 12 {
		t.Errorf("%d distinct keys, want 12", len(keys))
	}
}

func TestDamageIsAMissThatPutMends(t *testing.T) {
	key, other := NewKey("object", "a"), NewKey("object", "b")
	for _, area := range []string{"actions", "content"} {
		for _, damage := range []string{"", "cod", other.String() + " " + contentHash([]byte("code")), key.String() + " ../x"} {
			c := must(Open(t.TempDir()))
			must(c.Put(key, []byte("code")))
			victim := must(filepath.Glob(filepath.Join(c.Dir(), "v1", area, "*", "*")))[0]
			must(0, os.WriteFile(victim, []byte(damage), 0o666))
			if _, ok := c.File(key); ok {
				t.Errorf("hit with %q in %s", damage, area)
			}
			path := must(c.Put(key, []byte("code")))
			if again, ok := c.File(key); !ok || again != path || string(must(os.ReadFile(path))) != "code" {
				t.Errorf("Put did not mend %q in %s", damage, area)
			}
		}
	}
}

func TestConcurrentWritersNeverShowAPart(t *testing.T) {
	dir, key := t.TempDir(), NewKey("object")
	var group sync.WaitGroup
	for i := range 16 {
		group.Go(func() {
			c := must(Open(dir))
			must(c.Put(key, []byte(strings.Repeat("ab"[i%2:][:1], 100_000))))
			if data, ok := c.Get(key); !ok || strings.Count(string(data), string(data[:1])) != 100_000 {
				t.Errorf("got %d bytes, hit %v", len(data), ok)
			}
		})
	}
	group.Wait()
}

func TestUnwritableCache(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	must(0, os.WriteFile(file, nil, 0o666))
	t.Setenv("ARBPKG_CACHE", file)
	c := must(Open(""))
	_, putErr := c.Put(NewKey("object"), nil)
	_, tempErr := c.TempDir()
	for _, err := range []error{putErr, tempErr} {
		if err == nil || !strings.Contains(err.Error(), "cannot write to the cache in "+file) {
			t.Errorf("got %v", err)
		}
	}
}

func TestFirstInstallWins(t *testing.T) {
	c := must(Open(t.TempDir()))
	dir := c.TreeDir("h1:a/b")
	install := func(text string) string {
		temp := must(c.TempDir())
		must(0, os.WriteFile(filepath.Join(temp, "f"), []byte(text), 0o666))
		must(0, c.Install(temp, dir))
		return string(must(os.ReadFile(filepath.Join(dir, "f"))))
	}
	got := install("1") + install("2")
	must(0, c.Discard(dir))
	must(0, c.Discard(dir))
	if got += install("3"); got != "113" {
		t.Errorf("saw %s, want 113", got)
	}
	if left := must(os.ReadDir(filepath.Join(c.Dir(), "v1", "tmp"))); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
