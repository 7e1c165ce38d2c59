package compiler

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The examples in Markdown pages are tests. A block fenced as `arblang` holds
// either modules and interfaces, which are checked and compiled, or
// expressions, which are evaluated. Comments make claims:
//
//	# error: TEXT       this line has an error whose message or hints hold TEXT
//	# warning: TEXT     likewise; any diagnostic that is not claimed fails
//	# = VALUE           the expression that ends here has this value
//	# ≈ VALUE           the same, rounded to the decimals shown
//	# Arbor: FIELD      the last mechanism above has "NAME = DEFAULT UNIT", "NAME in UNIT" or "NAME"
//
// A block of modules that has no diagnostics can be imported by those after it.

func TestDocumentation(t *testing.T) {
	pages, err := filepath.Glob("../docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no documentation: %v", err)
	}
	for _, path := range append(pages, "../README.md") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			testPage(t, path, filepath.Base(path) == "language.md")
		})
	}
}

// An example is some lines of a page.
type example struct {
	path  string
	first int // the number of its first line
	lines []string
}

func (e example) text() string       { return strings.Join(e.lines, "\n") }
func (e example) place(i int) string { return fmt.Sprintf("%s:%d", e.path, e.first+i) }

var (
	claimPattern  = regexp.MustCompile(`# (error:|warning:|Arbor:|=|≈) (.*)$`)
	sourcePattern = regexp.MustCompile(`^(\s|#.*)*(module|interface|mechanism)\s`)
	modulePattern = regexp.MustCompile(`(?m)^module\s+(\S+)`)
	namePattern   = regexp.MustCompile(`^interface \w+ "(.*?)"`)
)

// claim returns the kind and text of what a line claims, if anything.
func claim(line string) (kind, text string) {
	if match := claimPattern.FindStringSubmatch(line); match != nil {
		return match[1], match[2]
	}
	return "", ""
}

// readExamples returns the Arblang blocks of a page. If only is set, it may have no others.
func readExamples(t *testing.T, path string, only bool) []example {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var examples []example
	lines := strings.Split(string(data), "\n")
	isFence := func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "```") }
	for i := 0; i < len(lines); i++ {
		if !isFence(lines[i]) {
			continue
		}
		length := slices.IndexFunc(lines[i+1:], isFence)
		if length < 0 {
			t.Fatalf("%s:%d: this block is not closed", path, i+1)
		}
		if strings.TrimSpace(lines[i]) == "```arblang" {
			examples = append(examples, example{path, i + 2, lines[i+1 : i+1+length]})
		} else if only {
			t.Errorf("%s:%d: this block is not marked arblang, so it is not tested", path, i+1)
		}
		i += length + 1
	}
	if only && len(examples) == 0 {
		t.Fatalf("%s has no examples", path)
	}
	return examples
}

// testPage tests the examples of a page, and returns its mechanisms by name.
func testPage(t *testing.T, path string, only bool) map[string]*Mechanism {
	var shared []Source
	mechanisms := map[string]*Mechanism{}
	for _, e := range readExamples(t, path, only) {
		earlier := &Package{Name: "earlier", Sources: shared}
		if !sourcePattern.MatchString(e.text()) {
			program, _ := Check(earlier)
			testExpressions(t, e, program)
			continue
		}
		own := Source{Path: path, Data: []byte(e.text())}
		root := &Package{Name: "example", Sources: []Source{own}, Dependencies: map[string]*Package{"earlier": earlier}}
		program, diagnostics := Check(root)
		infos := map[string]Info{}
		for _, m := range program.Mechanisms(root) {
			compiled, more := m.Compile(Options{})
			if diagnostics = append(diagnostics, more...); compiled != nil {
				mechanisms[m.Name()], infos[m.Name()] = m, compiled.Info
			}
		}
		testDiagnostics(t, e, diagnostics)
		testFields(t, e, infos)
		if len(diagnostics) == 0 && modulePattern.MatchString(e.text()) {
			shared = append(shared, Source{Path: e.place(0), Data: own.Data})
		}
	}
	return mechanisms
}

func testDiagnostics(t *testing.T, e example, diagnostics Diagnostics) {
	t.Helper()
	met := map[int]bool{}
	for _, d := range diagnostics {
		i := min(max(d.Line, 1), len(e.lines)) - 1
		kind, text := claim(e.lines[i])
		if kind == fmt.Sprint(d.Severity, ":") && strings.Contains(d.Message+"\n"+strings.Join(d.Hints, "\n"), text) {
			met[i] = true
		} else {
			t.Errorf("%s: unexpected %s", e.place(i), d.Render(false))
		}
	}
	for i, line := range e.lines {
		if kind, text := claim(line); (kind == "error:" || kind == "warning:") && !met[i] {
			t.Errorf("%s: missing %s %s", e.place(i), kind, text)
		}
	}
}

func testFields(t *testing.T, e example, infos map[string]Info) {
	t.Helper()
	var info Info
	for i, line := range e.lines {
		if match := namePattern.FindStringSubmatch(line); match != nil {
			info = infos[match[1]]
		}
		switch kind, text := claim(line); kind {
		case "Arbor:":
			if fields := describeFields(info); !slices.Contains(fields, text) {
				t.Errorf("%s: %q is not among %q", e.place(i), text, fields)
			}
		case "=", "≈":
			t.Errorf("%s: a value can be claimed only in a block of expressions", e.place(i))
		}
	}
}

func describeFields(info Info) []string {
	var fields []string
	add := func(name, unit string, value *float64) {
		if value != nil {
			name = strings.TrimSpace(fmt.Sprintf("%s = %g %s", name, *value, unit))
		} else if unit != "" {
			name += " in " + unit
		}
		fields = append(fields, name)
	}
	for _, p := range info.Parameters {
		add(p.Name, p.Unit, p.Default)
	}
	for _, s := range info.State {
		add(s.Name, s.Unit, nil)
	}
	return fields
}

// testExpressions evaluates each run of lines that ends with a claim or with the block.
func testExpressions(t *testing.T, block example, program *Program) {
	t.Helper()
	start := 0
	for i, line := range block.lines {
		kind, want := claim(line)
		if kind == "" && i < len(block.lines)-1 {
			continue
		}
		e := example{block.path, block.first + start, block.lines[start : i+1]}
		start = i + 1

		isValue, unit := kind == "=" || kind == "≈", ""
		if isValue {
			_, unit, _ = parseQuantity(want)
		}
		got, diagnostics := program.Eval(e.text(), unit)
		testDiagnostics(t, e, diagnostics)
		if isValue && !diagnostics.HasErrors() && !agrees(got.String(), want, kind == "≈") {
			t.Errorf("%s: got %s, want %s", block.place(i), got, want)
		}
	}
}

func parseQuantity(text string) (number float64, unit string, ok bool) {
	digits, unit, _ := strings.Cut(text, " ")
	number, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return 0, "", false
	}
	return number, unit, true
}

// agrees compares two values. If they are quantities, got is in the unit of want.
func agrees(got, want string, rounded bool) bool {
	x, gotUnit, gotOK := parseQuantity(got)
	y, wantUnit, wantOK := parseQuantity(want)
	if got == want || !gotOK || !wantOK || (gotUnit == "") != (wantUnit == "") {
		return got == want
	}
	digits, _, _ := strings.Cut(want, " ")
	_, decimals, _ := strings.Cut(digits, ".")
	return x == y || rounded && math.Abs(x-y) <= math.Pow10(-len(decimals))/2
}
