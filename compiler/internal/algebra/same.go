package algebra

import "arbpkg/compiler/internal/graph"

// Canonical returns a function that maps loop-free nodes to representatives.
// Nodes with one representative are equal, but for the order of their terms and
// factors and the round-off in their constants.
func Canonical() func(graph.Node) graph.Node {
	e := NewExpander()
	seen := map[monomial][]graph.Node{} // by their monomials, joined
	return graph.Memo(func(recur func(graph.Node) graph.Node, n graph.Node) graph.Node {
		if n = n.MapArgs(recur); n.IsBool() {
			return n
		}
		var shape monomial
		for _, m := range e.expand(n).monomials() {
			shape += m + "|"
		}
		for _, earlier := range seen[shape] {
			if c, ok := e.Ratio(n, earlier); ok && nearlyEqual(c, 1) {
				return earlier
			}
		}
		seen[shape] = append(seen[shape], n)
		return n
	})
}
