package templates

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"text/template"

	"github.com/BurntSushi/toml"

	"arbpkg/manifest"
)

// projectFiles has a folder for each template. Its script is NAME.py, since
// type checkers refuse several modules called simulate.
//
//go:embed projects
var projectFiles embed.FS

// A Project is a template for a new package.
type Project struct {
	Name      string
	Summary   string
	Catalogue bool // the package has one, so it can be built

	base string // the template whose files it starts from
}

// Projects lists the templates, the default first.
func Projects() []Project {
	return []Project{
		{Name: "channel", Summary: "an ion channel with a gate", Catalogue: true},
		{Name: "synapse", Summary: "a synapse with short-term depression", Catalogue: true},
		{Name: "kinetic", Summary: "an ion channel as a kinetic scheme", Catalogue: true},
		{Name: "calcium", Summary: "a calcium channel and the pool that it fills", Catalogue: true},
		{Name: "library", Summary: "a module for other packages to import"},
		{Name: "cmake", Summary: "an ion channel that CMake builds", Catalogue: true, base: "channel"},
	}
}

// Files returns the files of a package with the given name, by slash-separated path.
func (p Project) Files(name string) (map[string][]byte, error) {
	// This also proves that the name needs no quoting in the other files.
	text, err := p.Manifest(name, nil)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{manifest.FileName: text}
	if files[".gitignore"], err = projectFiles.ReadFile("projects/gitignore"); err != nil {
		return nil, err
	}
	for _, layer := range slices.DeleteFunc([]string{p.base, p.Name}, func(s string) bool { return s == "" }) {
		root := path.Join("projects", layer)
		err := fs.WalkDir(projectFiles, root, func(file string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			target := file[len(root)+1:]
			if target == layer+".py" {
				target = "simulate.py"
			}
			files[target], err = fillProjectFile(file, struct{ Name string }{name})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Manifest returns only the arbpkg.toml. Without sources it keeps the default, src.
func (p Project) Manifest(name string, sources []string) ([]byte, error) {
	values := map[string]any{"Name": name, "Catalogue": p.Catalogue}
	if len(sources) > 0 {
		list, err := toml.Marshal(sources)
		if err != nil {
			return nil, err
		}
		values["Sources"] = string(list)
	}
	text, err := fillProjectFile("projects/arbpkg.toml.tmpl", values)
	if err != nil {
		return nil, err
	}
	m, err := manifest.Parse(manifest.FileName, text)
	if err != nil {
		return nil, err
	}
	if m.Package.Name.Value != name {
		return nil, fmt.Errorf("%q cannot be the name of a package", name)
	}
	return text, nil
}

func fillProjectFile(file string, values any) ([]byte, error) {
	t, err := template.ParseFS(projectFiles, file)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = t.Execute(&text, values)
	return text.Bytes(), err
}
