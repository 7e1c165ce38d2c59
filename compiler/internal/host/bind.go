// Package host stands in for Arbor: it runs kernels on the graph's interpreter,
// and makes Arbor's calls, in Arbor's order, for one instance of a mechanism.
package host

import (
	"arbpkg/compiler/internal/graph"
	"arbpkg/compiler/internal/kernel"
)

// Bind returns a function that runs k once, on the numbers at which place points.
func Bind(k kernel.Kernel, place func(input graph.Node) *float64) func() {
	compute := reader(k.Values(), place)
	targets, adds := make([]*float64, len(k)), make([]bool, len(k))
	for i, store := range k {
		targets[i], adds[i] = place(store.To), store.Adds()
	}
	return func() {
		for i, value := range compute() {
			if adds[i] {
				*targets[i] += value
			} else {
				*targets[i] = value
			}
		}
	}
}

// reader returns a function that computes roots. Each call overwrites the last result.
func reader(roots []graph.Node, place func(graph.Node) *float64) func() []float64 {
	in := graph.NewInterpreter(roots...)
	var sources []*float64
	for _, input := range in.Inputs() {
		sources = append(sources, place(input))
	}
	inputs, results := make([]float64, len(sources)), make([]float64, 0, len(roots))
	return func() []float64 {
		for i, source := range sources {
			inputs[i] = *source
		}
		return in.Run(results, inputs)
	}
}
