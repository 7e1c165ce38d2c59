package cgen

import (
	"slices"

	"arbpkg/compiler/internal/graph"
	"arbpkg/compiler/internal/kernel"
)

func (f *file) vectorKernel(d dialect, k kernel.Kernel) string {
	switch {
	case len(k) == 0:
		return ""
	case f.program.RunsSingly(k):
		fn := f.newFunction(scalar, k.Values())
		fn.open("for (long k = 0, width = pp->width; k < width; ++k) {")
		return fn.run(k)
	}
	fn := f.newFunction(d, k.Values())
	fn.openVectors()
	return fn.run(k)
}

// shortcutKernel prints the shortcut of k, and k itself as the function that it falls back on.
func (f *file) shortcutKernel(name string, k kernel.Kernel, shortcut *kernel.Shortcut) string {
	if shortcut == nil {
		return f.vectorKernel(vector, k)
	}
	plain := f.newFunction(cold, k.Values())
	plain.lanes = "lanes"
	f.Fallbacks = append(f.Fallbacks, fallback{name + "_plainly", plain.run(k)})

	k = k.WithValues(shortcut.Values)
	fn := f.newFunction(vector, append(k.Values(), shortcut.Holds))
	fn.openVectors()
	results := fn.evaluate(k, shortcut.Holds)
	fn.open("if (__builtin_expect(v_any(v_and(v_not(%s), v_first(lanes))), 0)) {", fn.whole(shortcut.Holds))
	fn.line("%s_plainly(pp, k, lanes);", name)
	fn.line("continue;")
	fn.close()
	return fn.finish(k, results)
}

func (f *file) eventKernel(k kernel.Kernel) string {
	if len(k) == 0 {
		return ""
	}
	fn := f.newFunction(scalar, k.Values())
	fn.open("for (const arb_deliverable_event_data *next = events->begin, *end = events->end; next < end; ++next) {")
	fn.line("const long k = next->mech_index;")
	fn.line("const double event __attribute__((unused)) = next->weight;")
	return fn.run(k)
}

func (f *file) postKernel(k kernel.Kernel) string {
	if len(k) == 0 {
		return ""
	}
	fn := f.newFunction(scalar, k.Values())
	fn.open("for (long k = 0, width = pp->width, detectors = pp->n_detectors; k < width; ++k) {")
	fn.open("for (long detector = 0; detector < detectors; ++detector) {")
	fn.line("const double event = pp->time_since_spike[pp->vec_ci[pp->node_index[k]] * detectors + detector];")
	fn.line("if (!(event >= 0)) continue;")
	return fn.run(k)
}

func (fn *function) openVectors() {
	fn.open("for (long k = 0, width = pp->width; k < width; k += VW) {")
	fn.line("const int lanes __attribute__((unused)) = width - k < VW ? width - k : VW;")
	fn.lanes = "lanes"
}

// run prints the work for the instances at k, and returns the whole body.
func (fn *function) run(k kernel.Kernel) string { return fn.finish(k, fn.evaluate(k)) }

// evaluate computes the values of k and any further nodes, and returns the variables of the former.
func (fn *function) evaluate(k kernel.Kernel, further ...graph.Node) []string {
	nodes := slices.DeleteFunc(graph.Order(append(k.Values(), further...)...), fn.uniform)
	isInput := func(n graph.Node) bool { return n.Op() == graph.OpInput }
	fn.compute(slices.DeleteFunc(slices.Clone(nodes), func(n graph.Node) bool { return !isInput(n) }))
	nodes = slices.DeleteFunc(nodes, isInput)
	results := make([]string, len(k))
	for i, store := range k {
		// Order lists what each value still needs just before it.
		end := slices.Index(nodes, store.Value) + 1
		fn.body.WriteString("\n")
		fn.compute(nodes[:end])
		nodes = nodes[end:]
		role := map[bool]string{false: "new_", true: "more_"}[store.Adds()]
		results[i] = fn.define(fn.number, role+fn.file.place(store.To).name, fn.whole(store.Value))
	}
	fn.body.WriteString("\n")
	fn.compute(nodes)
	return results
}

// finish stores the results, closes the open loops and returns the whole body.
func (fn *function) finish(k kernel.Kernel, results []string) string {
	for i, store := range k {
		fn.store(store, results[i])
	}
	for fn.depth > 1 {
		fn.close()
	}
	return fn.preamble.String() + fn.body.String()
}
