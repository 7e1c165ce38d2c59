package resolve

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTooManyDependenciesAreRefused(t *testing.T) {
	p := newProject(t)
	var dependencies []string
	for i := range maxPackages + 1 {
		must(0, os.Mkdir(filepath.Join(p.dir, fmt.Sprint("../d", i)), 0o777))
		dependencies = append(dependencies, fmt.Sprintf(`d%d = { path = "../d%[1]d" }`, i))
	}
	p.require(dependencies...)
	if _, err := p.resolve(); err == nil || !strings.Contains(err.Error(), "more than 10000 dependencies") {
		t.Errorf("got %.300v", err)
	}
}
