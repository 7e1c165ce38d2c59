package compiler

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestSpellingsCompileToTheSameC(t *testing.T) {
	var dirs []string
	for _, pattern := range []string{"../registry/bundled/*/*/src", "../templates/projects/*/src", "../examples/squid/src"} {
		found, _ := filepath.Glob(pattern)
		if len(found) == 0 {
			t.Fatalf("nothing matches %s", pattern)
		}
		dirs = append(dirs, found...)
	}
	// A parameter's unit is named as its default spells it, and the fingerprint covers that name.
	fingerprint := regexp.MustCompile(`fingerprint = "\w+"`)
	inASCII := func(c string) string { return strings.ReplaceAll(fingerprint.ReplaceAllString(c, ""), `\316\274`, "u") }
	for _, dir := range dirs {
		pkg := &Package{Name: "p"}
		paths, _ := filepath.Glob(dir + "/*.al")
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			pkg.Sources = append(pkg.Sources, Source{path, data})
		}
		want := compileToC(t, pkg)
		respell(t, pkg, ASCII)
		if diff := cmp.Diff(inASCII(want), inASCII(compileToC(t, pkg))); diff != "" {
			t.Errorf("%s in ASCII:\n%s", dir, diff)
		}
		respell(t, pkg, Unicode)
		if diff := cmp.Diff(want, compileToC(t, pkg)); diff != "" {
			t.Errorf("%s after the round trip:\n%s", dir, diff)
		}
	}
}

func respell(t *testing.T, pkg *Package, to Spelling) {
	for i, s := range pkg.Sources {
		var err error
		if pkg.Sources[i].Data, err = Format(s, to); err != nil {
			t.Fatal(err)
		}
	}
}

func compileToC(t *testing.T, pkg *Package) string {
	program, diagnostics := Check(pkg)
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	var c strings.Builder
	for _, m := range program.Mechanisms(pkg) {
		compiled, diagnostics := m.Compile(Options{})
		if compiled == nil {
			t.Fatal(diagnostics)
		}
		c.Write(compiled.C)
	}
	return c.String()
}
