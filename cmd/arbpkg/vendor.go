package main

import (
	"context"

	"github.com/spf13/cobra"

	"arbpkg/manifest"
	"arbpkg/resolve"
)

func (a *app) vendorCommand() *cobra.Command {
	return a.withResolveFlags(&cobra.Command{
		Use:   "vendor",
		Short: "Copy the dependencies into the project, so that it builds with no cache or network",
		Args:  cobra.NoArgs,
		RunE: a.inProject(func(ctx context.Context, m *manifest.Manifest, _ []string, opts resolve.Options) error {
			folders, err := resolve.Vendor(ctx, m, opts)
			if err != nil {
				return err
			}
			dir := m.ShownPath(resolve.VendorDirName)
			a.reporter.Status("Copied %s into %s", count(len(folders), "package"), dir)
			return a.print(map[string]any{"directory": dir, "packages": append([]string{}, folders...)}, "")
		}),
	})
}
