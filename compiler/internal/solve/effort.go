package solve

import (
	"fmt"

	"arbpkg/compiler/internal/graph"
)

// MaxEffort bounds the algebra for one mechanism. Each operation in the rates of a
// block counts once, and once more for each of the block's variables that it reads.
const MaxEffort = 500_000

var errTooMuchEffort = fmt.Errorf("these equations are too large or too densely coupled: solving them takes over %d steps", MaxEffort)

// Effort estimates the work of writing roots as linear in x, or of differentiating them by x.
func Effort(x []graph.Node, roots ...graph.Node) (effort int) {
	reads := graph.Reads(x...)
	graph.Walk(roots, func(n graph.Node) bool {
		effort += 1 + reads(n).Len()
		return true
	})
	return effort
}

// afford reports whether to go on to solve a block. The first that is too much is a failure.
func (s *Solver) afford(block System) bool {
	if s.isExhausted() {
		return false
	}
	if s.effort += Effort(block.Variables, block.Rates...); s.isExhausted() {
		s.Failures = append(s.Failures, Failure{block.Variables, errTooMuchEffort})
	}
	return !s.isExhausted()
}

func (s *Solver) isExhausted() bool { return s.effort > MaxEffort }
