package build

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"arbpkg/cache"
	"arbpkg/internal/diag"
	"arbpkg/internal/provenance"
	"arbpkg/internal/source"
	"arbpkg/internal/toolchain"
)

// IsMissingCompiler tells, of an error from toolchain.Find, whether there is no
// compiler rather than something wrong with its flags.
func IsMissingCompiler(err error) bool {
	return err != nil && (strings.Contains(err.Error(), "no C compiler was found") || strings.Contains(err.Error(), "was not found"))
}

// accept fills in libraries from the output folder, for want of a compiler. It
// trusts no file's time and needs no cache: it generates the C again, and holds
// the provenance that a build would write against that in the library.
func (b *builder) accept(ctx context.Context, libraries []*Library) error {
	catalogues, err := b.translate(ctx, libraries)
	if err != nil {
		return err
	}
	plan, err := b.newPlan(toolchain.Target{})
	if err != nil {
		return err
	}
	var reasons []string
	for i, l := range libraries {
		want := plan.provenance(l, catalogues[i].Mechanisms)
		if against := b.adopt(l, &want); len(against) > 0 {
			reasons = append(reasons, against...)
		} else if text, err := json.Marshal(outcome{Contents: l.Contents, Warnings: catalogues[i].Diagnostics}); err == nil {
			b.Cache.Put(acceptedKey(l, l.data), text) // only saves time, so it may fail
		}
	}
	if len(reasons) == 0 {
		return nil
	}
	fault := diag.Errorf(source.Span{}, "there is no up-to-date library, and %s", diag.From(b.NoCompiler)[0].Message)
	for _, reason := range reasons {
		fault.Hint("%s", reason)
	}
	return fault.Hint("run `arbpkg build` on a machine with a compiler; or install GCC or Clang, or name one with --cc or $CC")
}

// adopt fills in l from its file, and returns what speaks against using that.
func (b *builder) adopt(l *Library, want *provenance.Record) (reasons []string) {
	have, data, err := provenance.ReadWhole(l.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return []string{l.Path + " has not been built"}
	} else if err != nil {
		return []string{err.Error()}
	}
	l.data, l.Target = data, have.Target
	for _, m := range have.Mechanisms {
		l.Mechanisms = append(l.Mechanisms, m.Name)
	}
	reasons = have.Outdated(want)
	for _, misfit := range have.Misfits(b.Arbor, provenance.ThisCPU()) {
		reasons = append(reasons, misfit.Reason+": "+misfit.Remedy)
	}
	if !builtFor(have.Target, b.CPU) {
		reasons = append(reasons, "was not built with --cpu "+b.CPU)
	}
	for i := range reasons {
		reasons[i] = fileName(l.Catalogue) + " " + reasons[i]
	}
	return reasons
}

// builtFor reports whether t answers a request for cpu. Any is taken for "native".
func builtFor(t toolchain.Target, cpu string) bool {
	switch cpu {
	case "", "native":
		return true
	case "portable":
		return len(t.Sets) > 1 || t.Arch == "arm64"
	}
	chip, _, _ := strings.Cut(cpu, "+")
	level := map[string]string{"avx512": "x86-64-v4", "avx2": "x86-64-v3", "sse2": "x86-64", "neon": "armv8-a"}[cpu]
	return len(t.Sets) == 1 && (slices.Contains([]string{cpu, level}, t.Sets[0].Name) || t.Sets[0].Tune == chip)
}

// recallAccepted fills in l if its file was accepted before for the same inputs.
func (b *builder) recallAccepted(l *Library) bool {
	_, data, err := provenance.ReadWhole(l.Path)
	if err != nil {
		return false
	}
	var past outcome
	if text, ok := b.Cache.Get(acceptedKey(l, data)); !ok || json.Unmarshal(text, &past) != nil {
		return false
	}
	l.data, l.Contents = data, past.Contents
	b.result.Diagnostics = append(b.result.Diagnostics, past.Warnings...)
	return true
}

func acceptedKey(l *Library, data []byte) cache.Key {
	return cache.NewKey("accepted", l.buildKey.String(), strings.Join(provenance.ThisCPU().Features, " "), string(data))
}
