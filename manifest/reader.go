package manifest

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/mod/semver"

	"arbpkg/internal/diag"
	"arbpkg/internal/suggest"
	"arbpkg/manifest/internal/locate"
)

// maxNameLength leaves room in a file name for suffixes and a version.
const maxNameLength = 64

// A reader turns TOML nodes into typed values. A node that is nil or faulty
// gives a zero value, which later checks pass over: one mistake, one message.
type reader struct {
	errs diag.List
}

// entries returns the entries of a table whose keys the user chooses.
func (r *reader) entries(n *locate.Node) []*locate.Node {
	if n == nil {
		return nil
	}
	if !isTable(n) {
		r.mismatch(n, "a table")
		return nil
	}
	return n.Fields
}

// table checks that n is a table with only the known keys. It returns whether
// it is, in which case a key that is missing is not just misspelt.
func (r *reader) table(n *locate.Node, where string, known ...string) (sound bool) {
	sound = n != nil && isTable(n)
	for _, field := range r.entries(n) {
		if !slices.Contains(known, field.Name) {
			hintChoices(r.errs.Errorf(field.Key, "unknown key %q in %s", field.Name, where), field.Name, known)
			sound = false
		}
	}
	return sound
}

func hintChoices(d *diag.Diagnostic, typed string, known []string) {
	if nearest, ok := suggest.Nearest(typed, known); ok {
		d.Hint("did you mean %q?", nearest)
	} else if len(known) > 0 {
		d.Hint("the choices are: %s", strings.Join(known, ", "))
	}
}

func isTable(n *locate.Node) bool {
	_, ok := n.Value.(map[string]any)
	return ok
}

func (r *reader) mismatch(n *locate.Node, expected string) *diag.Diagnostic {
	found := "a date or time"
	switch n.Value.(type) {
	case string:
		found = "a string"
	case int64, float64:
		found = "a number"
	case bool:
		found = "a boolean"
	case []any:
		found = "a list"
	case map[string]any:
		found = "a table"
	case []map[string]any:
		found = "a list of tables"
	}
	if n.Name == "" {
		return r.errs.Errorf(n.Span, "expected %s, found %s", expected, found)
	}
	return r.errs.Errorf(n.Span, "%q must be %s, but it is %s", n.Name, expected, found)
}

// text reads any string.
func (r *reader) text(n *locate.Node) String {
	if n == nil {
		return String{}
	}
	value, ok := n.Value.(string)
	if !ok {
		r.mismatch(n, "a string")
		return String{}
	}
	return String{value, n.Span}
}

// line reads a string that is not empty and has no control characters.
func (r *reader) line(n *locate.Node) String {
	switch s := r.text(n); {
	case s == String{}:
	case s.Value == "":
		r.errs.Errorf(s.Span, "this string must not be empty")
	case strings.ContainsFunc(s.Value, unicode.IsControl):
		r.errs.Errorf(s.Span, "this string must not contain line breaks or control characters")
	default:
		return s
	}
	return String{}
}

// list reads a list of lines.
func (r *reader) list(n *locate.Node) []String {
	if n == nil {
		return nil
	}
	if _, ok := n.Value.([]any); !ok {
		d := r.mismatch(n, "a list of strings")
		if _, ok := n.Value.(string); ok {
			d.Hint("write [%s]", n.Span.Text())
		}
		return nil
	}
	var list []String
	for _, item := range n.Items {
		if s := r.line(item); s.Value != "" {
			list = append(list, s)
		}
	}
	return list
}

// set reads a list in which nothing may repeat.
func (r *reader) set(n *locate.Node) []String {
	list, seen := r.list(n), map[string]bool{}
	for _, s := range list {
		if seen[s.Value] {
			r.errs.Errorf(s.Span, "%q is listed twice", s.Value)
		}
		seen[s.Value] = true
	}
	return list
}

func values(list []String) []string {
	var texts []string
	for _, s := range list {
		texts = append(texts, s.Value)
	}
	return texts
}

func keyOf(n *locate.Node) String { return String{n.Name, n.Key} }

// name checks that s can be part of a file name on any system.
func (r *reader) name(s String, of string) String {
	unsafe := func(c rune) bool {
		return c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) && c != '_' && c != '-'
	}
	switch {
	case s == String{}:
	case len(s.Value) > maxNameLength:
		r.errs.Errorf(s.Span, "the name of a %s may have at most %d characters", of, maxNameLength)
	case s.Value == "" || s.Value[0] == '-' || strings.ContainsFunc(s.Value, unsafe):
		r.errs.Errorf(s.Span, "%q cannot be the name of a %s", s.Value, of).
			Hint("use ASCII letters, digits, _ and -, and do not start with -")
	}
	return s
}

func (r *reader) version(n *locate.Node) String {
	s := r.line(n)
	if s.Value == "" || len(s.Value) <= maxNameLength && semver.Canonical("v"+s.Value) == "v"+s.Value {
		return s
	}
	d := r.errs.Errorf(s.Span, "%q is not a version of the form MAJOR.MINOR.PATCH", s.Value)
	if meant := semver.Canonical("v" + strings.TrimLeft(s.Value, "v^~>= ")); meant != "" && meant[1:] != s.Value {
		d.Hint("write %q", meant[1:])
	}
	return s
}

// innerPath cleans a path, which must stay within the package or repository.
func (r *reader) innerPath(s String, within string) String {
	if s.Value == "" {
		return s
	}
	if !filepath.IsLocal(s.Value) || strings.Contains(s.Value, `\`) {
		r.errs.Errorf(s.Span, "%q must be a relative path within the %s, with / between folders", s.Value, within)
	}
	return String{path.Clean(s.Value), s.Span}
}
