package compiler

import (
	"fmt"
	"math"
	"testing"
)

func TestValuesForNMODLParameters(t *testing.T) {
	refused := math.NaN()
	for _, c := range []struct {
		label, value string
		want         float64
	}{
		{"(S/cm2)", "4 mS/cm²", 0.004},
		{"(mho/cm2)", "4 mS/cm²", 0.004},
		{"(pS/um2)", "1 mS/cm²", 10},
		{"(umho)", "2 nS", 0.002},
		{"(/ms)", "500 Hz", 0.5},
		{"(1/mM-ms)", "3 uM^-1 s^-1", 3},
		{"(degC)", "22", 22},
		{"(ms)", "0.5 s", 500},
		{"(ms)", "7", 7},
		{"(10000 coulomb)", "7", 7},
		{"(ms)", "1 mV", refused},
		{"(10 ms)", "1 ms", refused},
		{"(ms-1)", "1 ms", refused},
		{"(furlong)", "1 m", refused},
		{"", "1 ms", refused},
	} {
		text := fmt.Sprintf("NEURON { SUFFIX a RANGE p }\nPARAMETER { p = 1 %s }\n", c.label)
		pkg := &Package{Sources: []Source{{Path: "a.mod", Data: []byte(text)}}}
		program, faults := Check(pkg)
		if faults.HasErrors() {
			t.Fatal(faults)
		}
		instance, _ := program.Mechanisms(pkg)[0].Instance(Options{})
		got, faults := program.ParameterNumber(instance, Setting{Text{Value: "p"}, Text{Value: c.value}})
		if faults.HasErrors() != math.IsNaN(c.want) || !faults.HasErrors() && got != c.want {
			t.Errorf("%s in %s is %v %v, want %v", c.value, c.label, got, faults, c.want)
		}
	}
}
