package lower

import (
	"math"
	"slices"

	"arbpkg/compiler/internal/algebra"
	"arbpkg/compiler/internal/graph"
	"arbpkg/compiler/internal/model"
)

// canMerge reports whether the sum of several instances' states provably
// behaves as one instance does, so that Arbor may merge equal synapses.
func (l *lowering) canMerge() bool {
	system := l.system(func(model.State) bool { return true })
	if l.Class != model.Point || len(l.States) == 0 ||
		len(l.clauses(model.OnEvent)) < len(l.Clauses) || len(l.species(model.DiffusiveRate)) > 0 ||
		slices.ContainsFunc(l.States, func(s model.State) bool { return s.Regimes != nil || s.Rate.Uses().Has(graph.Noise) }) ||
		// Arbor compares parameters to find equal synapses, and NaN equals nothing.
		slices.ContainsFunc(l.Parameters, func(p model.Parameter) bool {
			value, isConstant := p.Default.Const()
			return !isConstant || math.IsNaN(value)
		}) {
		return false
	}
	form, homogeneous := algebra.AffineIn(system.Variables...), system.Rates
	for _, e := range l.Effects { // currents and fluxes; the conductance is linear if they are
		homogeneous = append(homogeneous, e.Value)
	}
	for _, n := range homogeneous {
		if f := form(n); f == nil || !f.Constant.Is(0) {
			return false
		}
	}
	for state, value := range l.handle(model.OnEvent) {
		if f := form(graph.Sub(value, state)); f == nil || len(f.Slopes) > 0 {
			return false
		}
	}
	return true
}

// warnOfNonlinearDensities matters because Arbor gives a control volume the
// mean of the parameters painted on it, which is right only for a linear one.
func (l *lowering) warnOfNonlinearDensities() {
	for _, p := range l.Parameters {
		form := algebra.AffineIn(p.Value())
		if p.Density && slices.ContainsFunc(l.Effects, func(e model.Effect) bool { return form(e.Value) == nil }) {
			l.diagnostics.Warnf(p.At, "%s is a density parameter, but an effect is not linear in it", p.Name).
				Hint("Arbor averages a parameter over each control volume, so the result will depend on how the cell is divided")
		}
	}
}
