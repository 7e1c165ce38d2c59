package algebra

import (
	"math"
	"slices"
	"strconv"

	"arbpkg/compiler/internal/graph"
)

// A Total is a sum Σ Weights[j]·x[j] that does not change.
type Total struct {
	Weights []float64
	Own     int // a variable that has weight 1 here and 0 in the other totals
}

// Totals returns a basis of the constant-weighted totals that x′ = rates keeps,
// as far as multiplying the rates out proves it.
func Totals(rates []graph.Node) []Total {
	// The weights must annul the coefficients of each monomial.
	e, rows := NewExpander(), map[monomial][]float64{}
	var order []monomial
	for j, rate := range rates {
		p := e.expand(rate)
		for _, m := range p.monomials() {
			if rows[m] == nil {
				rows[m], order = make([]float64, len(rates)), append(order, m)
			}
			rows[m][j] = p[m]
		}
	}
	pivots := make([][]float64, len(rates))
	for _, m := range order {
		insertRow(pivots, rows[m])
	}
	var totals []Total
	for free := range rates {
		if pivots[free] != nil {
			continue
		}
		total := Total{Weights: make([]float64, len(rates)), Own: free}
		total.Weights[free] = 1
		for j, row := range pivots {
			if row != nil && row[free] != 0 {
				total.Weights[j] = tidy(-row[free])
			}
		}
		totals = append(totals, total)
	}
	return totals
}

// insertRow adds row to a matrix in reduced echelon form, held by pivot column.
func insertRow(pivots [][]float64, row []float64) {
	for j, pivotRow := range pivots {
		if pivotRow != nil {
			eliminate(row, pivotRow, j)
		}
	}
	column := slices.IndexFunc(row, func(c float64) bool { return c != 0 })
	if column < 0 {
		return
	}
	pivot := row[column]
	for j := range row {
		row[j] /= pivot
	}
	for _, other := range pivots {
		if other != nil {
			eliminate(other, row, column)
		}
	}
	pivots[column] = row
}

func eliminate(row, pivotRow []float64, column int) {
	factor := row[column]
	if factor == 0 {
		return
	}
	for j, c := range pivotRow {
		if nearlyEqual(row[j], factor*c) {
			row[j] = 0
		} else {
			row[j] -= factor * c
		}
	}
}

// tidy returns the short decimal that x is a rounding of, if any.
func tidy(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	if math.Abs(short-x) <= 8*roundOff*math.Abs(x) {
		return short
	}
	return x
}
