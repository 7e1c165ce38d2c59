package syntax

import (
	"arbpkg/internal/diag"
	"arbpkg/internal/source"
)

// A reporter passes on the first MaxErrors errors of a file, one for each place.
type reporter struct {
	diags    *diag.List
	reported map[int]bool // by offset
}

func newReporter(diags *diag.List) *reporter {
	return &reporter{diags: diags, reported: map[int]bool{}}
}

func (r *reporter) full() bool { return len(r.reported) >= MaxErrors }

// errorf returns the diagnostic for hints to be added, even if it was dropped.
func (r *reporter) errorf(at source.Span, format string, args ...any) *diag.Diagnostic {
	if r.full() || r.reported[at.Start] {
		return &diag.Diagnostic{}
	}
	r.reported[at.Start] = true
	d := r.diags.Errorf(at, format, args...)
	if r.full() {
		d.Hint("this is error number %d, so the rest of the file is not checked", MaxErrors)
	}
	return d
}

// quote shows a piece of the user's text in a message, cut short if it is long.
func quote(text string) string {
	const longest = 40
	count := 0
	for i, r := range text {
		if count++; count > longest || isLineEnd(r) {
			return "`" + text[:i] + "…`"
		}
	}
	return "`" + text + "`"
}
