package build

import "testing"

func TestDepfile(t *testing.T) {
	got, err := depfile([]string{"/a b/x.so", "/y.so"}, []string{"/é#1", "/$HOME:"})
	if want := "/a\\ b/x.so /y.so: \\\n  /é\\#1 \\\n  /$$HOME\\:\n"; err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	if _, err := depfile([]string{"/x.so"}, []string{"/two\nlines"}); err == nil {
		t.Error("a newline in a path was accepted")
	}
}
