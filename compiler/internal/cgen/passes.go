package cgen

import (
	"fmt"
	"slices"

	"arbpkg/compiler/internal/graph"
)

// A kernel is one long chain of dependent operations, and a CPU can look only
// so far ahead for other work. So its exponentials and logarithms are computed
// in passes of their own over a batch of vectors. Each pass is a short chain,
// and many turns of it overlap.

const (
	// stackVectors is how many vectors may pass through the stack: a third of a small L1 cache.
	stackVectors                = 192
	smallestBatch, largestBatch = 2, 16
)

// A pass computes some nodes, and hands some of them on to later passes.
type pass struct {
	reads, computes, saves []graph.Node
}

// planPasses divides the work for roots. The last pass yields the roots themselves.
func (fn *function) planPasses(roots []graph.Node) []pass {
	nodes := slices.DeleteFunc(graph.Order(roots...), fn.uniform)
	isSlow := func(n graph.Node) bool {
		return n.Op() == graph.OpNearExp2 || n.Op() == graph.OpNearExp2m1 || n.Op() == graph.OpLog
	}
	earliest, last := map[graph.Node]int{}, 0
	for _, n := range nodes {
		if n.Op() >= graph.OpEnd {
			return []pass{{computes: nodes}}
		}
		for _, arg := range n.Args() {
			earliest[n] = max(earliest[n], earliest[arg])
		}
		if isSlow(n) {
			earliest[n]++
		}
		last = max(last, earliest[n])
	}
	// All else is computed in the first pass that needs it.
	needed := map[graph.Node][]int{}
	for _, root := range roots {
		needed[root] = []int{last}
	}
	passes, carried := make([]pass, last+1), 0
	for _, n := range slices.Backward(nodes) {
		users := slices.Compact(slices.Sorted(slices.Values(needed[n])))
		home := users[0]
		if isSlow(n) {
			home = earliest[n] - 1
		}
		for _, arg := range n.Args() {
			needed[arg] = append(needed[arg], home)
		}
		if n.Op() == graph.OpInput && (fn.file.place(n).index == index{}) {
			for _, user := range users { // as cheap to load again as to carry
				passes[user].computes = append(passes[user].computes, n)
			}
			continue
		}
		passes[home].computes = append(passes[home].computes, n)
		users = slices.DeleteFunc(users, func(user int) bool { return user == home })
		if len(users) > 0 {
			passes[home].saves = append(passes[home].saves, n)
			carried++
		}
		for _, user := range users {
			passes[user].reads = append(passes[user].reads, n)
		}
	}
	if carried*smallestBatch > stackVectors {
		return []pass{{computes: nodes}}
	}
	for _, p := range passes {
		slices.Reverse(p.computes)
	}
	return passes
}

// openPasses prints all passes but the last and opens that one. It returns the nodes left to compute.
func (fn *function) openPasses(roots []graph.Node) []graph.Node {
	passes := []pass{{}}
	if !fn.isTable {
		passes = fn.planPasses(roots)
	}
	if len(passes) == 1 {
		fn.openVectors("k = 0", "width")
		return passes[0].computes
	}
	carried := 0
	for _, p := range passes {
		carried += len(p.saves)
	}
	fn.line("enum { BATCH = %d };", min(stackVectors/carried, largestBatch))
	fn.open("for (long first = 0; first < width; first += BATCH * VW) {")
	fn.line("const long end = width - first < BATCH * VW ? width : first + BATCH * VW;")
	buffers := map[graph.Node]string{}
	for _, p := range passes {
		for _, n := range p.saves {
			buffers[n] = fn.name("carried")
			fn.uses[n] += 2
			fn.line("%s %s[BATCH];", fn.typeOf(n), buffers[n])
		}
	}
	for i, p := range passes {
		fn.openVectors("k = first, j = 0", "end", "++j")
		for _, n := range p.reads {
			fn.values[n] = value{fmt.Sprintf("%s[j]", buffers[n]), atomPrecedence}
		}
		if i == len(passes)-1 {
			break
		}
		fn.compute(p.computes)
		for _, n := range p.saves {
			fn.line("%s[j] = %s;", buffers[n], fn.whole(n))
		}
		fn.close()
	}
	return passes[len(passes)-1].computes
}
