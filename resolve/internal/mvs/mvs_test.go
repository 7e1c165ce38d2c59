package mvs

import (
	"maps"
	"testing"
)

type graph map[Package][]Package

func (g graph) Requirements(p Package) ([]Package, error) { return g[p], nil }

func TestSelect(t *testing.T) {
	for _, c := range []struct {
		a, b      string
		selection string // empty if both stay
	}{
		{"1.9.0", "1.10.0", "1.10.0"},
		{"1.0.0", "1.0.0-rc.1", "1.0.0"},
		{"0.2.1", "0.2.0", "0.2.1"},
		{"0.2.0", "0.3.0", ""},
		{"1.0.0", "2.0.0", ""},
		{"0.1.0", "1.1.0", ""},
	} {
		root, lab, a, b := Package{"root", ""}, Package{"lab", "1.0.0"}, Package{"x", c.a}, Package{"x", c.b}
		g := graph{root: {a, lab}, lab: {b}, b: {lab}, {"x", "1.99.0"}: nil}
		want := map[Package]Package{root: root, lab: lab, a: a, b: b}
		if c.selection != "" {
			want[a], want[b] = Package{"x", c.selection}, Package{"x", c.selection}
		}
		if got, err := Select(root, g); err != nil || !maps.Equal(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}
