package mvs

import (
	"maps"
	"math/rand/v2"
	"testing"
)

type graph map[Package][]Package

func (g graph) Requirements(p Package) ([]Package, error) { return g[p], nil }

func (g graph) Canonical(source string) string { return source }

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

// TestAgainstBruteForce tries every way to pick one version of each class, and
// takes the least of those that satisfy all reachable requirements.
func TestAgainstBruteForce(t *testing.T) {
	// Each row is a class in rising order, so the reference compares no versions.
	ladders := [][]string{{"0.1.0", "0.1.10"}, {"0.2.0", "0.2.1"}, {"1.0.0-rc.1", "1.9.0", "1.10.0"}}
	var classes [][]Package
	var all []Package
	for _, source := range []string{"a", "b", "c"} {
		for _, ladder := range ladders {
			var class []Package
			for _, version := range ladder {
				class = append(class, Package{source, version})
			}
			classes, all = append(classes, class), append(all, class...)
		}
	}
	for seed := range uint64(500) {
		random, root, g := rand.New(rand.NewPCG(seed, 0)), Package{"root", ""}, graph{}
		for _, p := range append(all, root, root) {
			for range random.IntN(4) {
				g[p] = append(g[p], all[random.IntN(len(all))])
			}
		}
		reached := map[Package]bool{root: true}
		for range len(all) {
			for p, required := range g {
				for _, q := range required {
					reached[q] = reached[q] || reached[p]
				}
			}
		}
		want := map[Package]Package{root: root}
		for c, rung := range leastSatisfying(classes, reached, nil) {
			for _, p := range classes[c] {
				if reached[p] {
					want[p] = classes[c][rung]
				}
			}
		}
		if got, err := Select(root, g); err != nil || !maps.Equal(got, want) {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
	}
}

// leastSatisfying returns the first choice, in rising order, that leaves no required version above it.
func leastSatisfying(classes [][]Package, required map[Package]bool, choice []int) []int {
	if len(choice) < len(classes) {
		for rung := range classes[len(choice)] {
			if found := leastSatisfying(classes, required, append(choice, rung)); found != nil {
				return found
			}
		}
		return nil
	}
	for c, rung := range choice {
		for _, higher := range classes[c][rung+1:] {
			if required[higher] {
				return nil
			}
		}
	}
	return choice
}
