package manifest

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const draftHead = "[package] # é\nname = \"m\"\nversion = \"0.1.0\"\n"

// edited returns the file after a change, and the first error.
func edited(t *testing.T, text string, change func(*Draft) error, also error) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), FileName)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	m, err := Load(filepath.Dir(path), "")
	if err != nil {
		t.Fatal(err)
	}
	d, err := Edit(m)
	if err != nil {
		t.Fatal(err)
	}
	if err = change(d); err == nil {
		err = d.Save(func() error { return also })
	}
	data, _ := os.ReadFile(path)
	return string(data), err
}

func setB(d *Draft) error {
	return d.Set(Dependency{Key: String{Value: "b"}, Version: String{Value: "2.0.0"}})
}

func removeB(d *Draft) error { return d.Remove("b") }

func TestEditsKeepTheRest(t *testing.T) {
	raise := func(d *Draft) error { return d.SetVersion(d.Manifest().Dependencies[0], "1.1.0") }
	const secret = `a = { git = "https://me:secret@example.org/a", version = "1.0.0" } # why`
	encodings := map[string]func(string) (string, error){
		"UTF-8":  func(s string) (string, error) { return s, nil },
		"CRLF":   func(s string) (string, error) { return "\uFEFF" + strings.ReplaceAll(s, "\n", "\r\n"), nil },
		"NFD":    func(s string) (string, error) { return strings.ReplaceAll(s, "é", "e\u0301"), nil },
		"UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String,
		"1252":   charmap.Windows1252.NewEncoder().String,
	}
	for _, c := range []struct {
		change        func(*Draft) error
		before, after string
	}{
		{setB, "@\n# c\n[catalogue.m]\n", "@\n[dependencies]\nb = \"2.0.0\"\n\n# c\n[catalogue.m]\n"},
		{setB, "@[dependencies]", "@[dependencies]\nb = \"2.0.0\""},
		{setB, "@[dependencies]\n" + secret + "\n\n[patch]\n", "@[dependencies]\n" + secret + "\nb = \"2.0.0\"\n\n[patch]\n"},
		{setB, "@[dependencies]\nb = { path = 'b' } # why\n", "@[dependencies]\nb = \"2.0.0\" # why\n"},
		{setB, "@[dependencies]\n[dependencies.b]\npath = 'b'\n[dependencies.c]\npath = 'c'\n", "@[dependencies]\nb = \"2.0.0\"\n[dependencies.c]\npath = 'c'\n"},
		{setB, "dependencies = { a = '1.0.0' }\n@", "dependencies = { a = '1.0.0', b = \"2.0.0\" }\n@"},
		{removeB, "dependencies = { a = '1.0.0', b = '1.0.0' }\n@", "dependencies = { a = '1.0.0' }\n@"},
		{removeB, "@[dependencies]\n# é\nb = '1.0.0' # b\n" + secret, "@[dependencies]\n# é\n" + secret},
		{removeB, "@[dependencies]\nb.git = 'b'\na = '1.0.0'\nb.tag = 't'", "@[dependencies]\na = '1.0.0'\n"},
		{raise, "@[dependencies]\n" + secret, "@[dependencies]\n" + strings.Replace(secret, "1.0.0", "1.1.0", 1)},
	} {
		for name, encode := range encodings {
			before, _ := encode(strings.Replace(c.before, "@", draftHead, 1))
			after, _ := encode(strings.Replace(c.after, "@", draftHead, 1))
			if got, err := edited(t, before, c.change, nil); err != nil || got != after {
				t.Errorf("%s: got %q, %v\nwant %q", name, got, err, after)
			}
		}
	}
}

func TestFailedEditsChangeNothing(t *testing.T) {
	text := draftHead + "[dependencies]\nb = '1.0.0'\n[catalogue.m]\nmechanisms = ['b/*']\n"
	if got, err := edited(t, text, removeB, nil); err == nil || got != text {
		t.Errorf("removed a dependency in use: %q, %v", got, err)
	}
	if got, err := edited(t, text, setB, errors.New("disk full")); err == nil || got != text {
		t.Errorf("not put back: %q, %v", got, err)
	}
}
