package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/runenames"

	"arbpkg/internal/diag"
	"arbpkg/internal/source"
	"arbpkg/internal/suggest"
)

// errorf reports the first maxErrors errors, one for each place. It returns the
// diagnostic for hints to be added, even if it was dropped.
func (p *parser) errorf(at source.Span, format string, args ...any) *diag.Diagnostic {
	if p.errors >= maxErrors || at.Start == p.lastReport {
		return &diag.Diagnostic{}
	}
	p.lastReport = at.Start
	d := p.diags.Errorf(at, format, args...)
	if p.errors++; p.errors == maxErrors {
		d.Hint("this is error number %d, so the rest of the file is not checked", maxErrors)
	}
	return d
}

// warnf is like errorf, for warnings.
func (p *parser) warnf(at source.Span, format string, args ...any) *diag.Diagnostic {
	if p.warnings++; p.warnings > maxErrors {
		return &diag.Diagnostic{}
	}
	return p.diags.Warnf(at, format, args...)
}

// unexpected reports that the current token is not what the grammar wants.
func (p *parser) unexpected(wanted string) *diag.Diagnostic {
	switch t := p.tok; {
	case t.kind == illegal:
		return p.illegalCharacter()
	case p.atDecimalComma():
		return p.errorf(t.at, "found a decimal comma `,` where `.` is meant").
			Hint("write %s", quote(p.previous.text+"."+p.peek().text))
	case t.kind == word && !t.isName() && wanted == "a name":
		return p.errorf(t.at, "expected a name, found the keyword %s", t)
	default:
		return p.errorf(t.at, "expected %s, found %s", wanted, t)
	}
}

func (p *parser) atDecimalComma() bool {
	return p.tok.is(",") && p.previous.kind == numeral && p.previous.at.End == p.tok.at.Start && isDigit(p.scanner.ahead(0))
}

func (p *parser) stillOpen(open token, closer string) *diag.Diagnostic {
	d := p.unexpected(quote(closer))
	if d.Message != "" && p.tok.kind != illegal && !p.atDecimalComma() {
		line, column := p.scanner.file.Position(open.at.Start)
		d.Hint("the %s at %d:%d is still open", open, line, column)
	}
	return d
}

// misspelt adds to d the keyword that t is most likely a slip for.
func misspelt(d *diag.Diagnostic, t token, keywords []string) *diag.Diagnostic {
	if t.kind != word {
		return d
	}
	if keyword, ok := suggest.Nearest(strings.ToUpper(t.text), keywords); ok && keyword != t.text {
		d.Hint("did you mean `%s`?", keyword)
	}
	return d
}

// lookalikes maps what word processors and other languages write to what NMODL does.
var lookalikes = map[rune]string{
	'–': "-", '—': "-", '−': "-", '‐': "-", '‑': "-", '‘': "'", '’': "'", '′': "'", '´': "'",
	'“': `"`, '”': `"`, '„': `"`, '×': "*", '·': "*", '⋅': "*", '÷': "/", '²': "^2", '³': "^3",
	'≤': "<=", '≥': ">=", '≠': "!=", '→': "->", '↔': "<->", '⇌': "<->", '&': "&&", '|': "||",
}

func (p *parser) illegalCharacter() *diag.Diagnostic {
	r, _ := utf8.DecodeRuneInString(p.tok.text)
	found := strings.TrimSpace(fmt.Sprintf("%U %s", r, strings.ToLower(runenames.Name(r))))
	if unicode.IsGraphic(r) {
		found = fmt.Sprintf("`%c` (%s)", r, found)
	}
	if meant, ok := lookalikes[r]; ok {
		return p.errorf(p.tok.at, "found %s where `%s` is meant", found, meant).Hint("write `%s`", meant)
	}
	d := p.errorf(p.tok.at, "unexpected character %s", found)
	switch {
	case r == ';':
		d.Hint("remove it: nothing ends a statement in NMODL")
	case r == '#':
		d.Hint("a comment starts with `:`")
	case r == '%':
		d.Hint("a comment starts with `:`, and there is no remainder operator")
	case r == utf8.RuneError:
		d.Hint("the file is damaged here, or in an unknown encoding; save it as UTF-8")
	case unicode.IsLetter(r):
		d.Hint("a name holds only ASCII letters, digits and `_`")
	}
	return d
}

// quote shows a piece of the user's text in a message, cut short if it is long.
func quote(text string) string {
	short := fmt.Sprintf("%.40s", text)
	if short != text {
		short += "…"
	}
	return "`" + short + "`"
}
