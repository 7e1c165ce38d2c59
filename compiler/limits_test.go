package compiler

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"arbpkg/compiler/internal/check"
	"arbpkg/compiler/internal/derive"
	"arbpkg/compiler/internal/lower"
	"arbpkg/compiler/internal/model"
	"arbpkg/compiler/internal/nmodl"
	"arbpkg/compiler/internal/solve"
	"arbpkg/compiler/internal/syntax"
)

// numbered repeats a pattern, with # for each number from 1 and @ for the one before.
func numbered(count int, pattern string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i+1), "@", fmt.Sprint(i)).Replace(pattern) + "\n")
	}
	return text.String()
}

func TestOversizedMechanismsAreRefused(t *testing.T) {
	states := func(count int) string { return "initial state = {" + numbered(count, "x# = 0;") + "};" }
	for want, body := range map[string]string{
		"over 2000 state variables": states(2001),
		"over 2000 parameters":      numbered(2001, "export parameter p# = 1;"),
		"over 500 clauses":          states(1) + numbered(501, "when v > # mV state = { x1 = #; };"),
		"over 100 species":          numbered(101, `effect current density "s#" = 1 S/cm²*v;`),
		"over 50000 operations": "def f0 = fn (x: real) → sin(sin(sin(sin(x))));" + numbered(14, "def f# = fn (x: real) → f@(f@(x));") +
			"effect current density = 1 mA/cm²*f14(v/1 mV);",
		"solving them takes over": states(1100) + "evolve state' = let sum = 0" + numbered(1100, "+ state.x#") + "; {" + numbered(1100, "x#' = sum/# ms;") + "};",
	} {
		text := `interface density "big" { bind v = membrane potential;` + body + "}"
		pkg := &Package{Sources: []Source{{"big.al", []byte(text)}}}
		program, diagnostics := Check(pkg)
		if err := diagnostics.Err(); err != nil {
			t.Fatalf("%s: %v", want, err)
		}
		_, diagnostics = program.Mechanisms(pkg)[0].Compile(Options{})
		if len(diagnostics) != 1 || !strings.Contains(diagnostics[0].Message, want) || diagnostics[0].Line == 0 {
			t.Errorf("got %v, want one located error with %q", diagnostics.Err(), want)
		}
	}
}

func TestManualStatesTheLimits(t *testing.T) {
	page, err := os.ReadFile("../docs/limits.md")
	if err != nil {
		t.Fatal(err)
	}
	table := strings.ReplaceAll(string(page), ",000", "000")
	for row, limit := range map[string]int{
		"Digits": syntax.MaxDigits, "Its power": syntax.MaxExponent, "Factors": syntax.MaxFactors, "Nesting, or": syntax.MaxDepth,
		"Nesting through": check.MaxDepth, "Fields": check.MaxFields, "Elements": nmodl.MaxElements, "Steps to write": check.MaxSteps,
		"Those steps": check.MaxSharedSteps, "State": model.MaxStates, "Parameters": model.MaxParameters, "Clauses": model.MaxClauses,
		"Regimes": check.MaxRegimes, "Species": model.MaxSpecies, "Parts": derive.MaxParts, "Operations in its eq": model.MaxOperations,
		"Steps to solve": solve.MaxEffort, "Operations in its gen": lower.MaxKernelSize,
	} {
		if !regexp.MustCompile(fmt.Sprintf(`\| %s[^|]*\| ±?%d\b`, row, limit)).MatchString(table) {
			t.Errorf("the row %q does not say %d", row, limit)
		}
	}
}
