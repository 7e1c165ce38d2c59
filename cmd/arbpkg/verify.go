package main

import (
	"context"

	"github.com/spf13/cobra"

	"arbpkg/manifest"
	"arbpkg/resolve"
)

func (a *app) verifyCommand() *cobra.Command {
	return a.withResolveFlags(&cobra.Command{
		Use:   "verify",
		Short: "Check the dependencies' files and tags against the lock file",
		Args:  cobra.NoArgs,
		RunE: a.inProject(func(ctx context.Context, m *manifest.Manifest, _ []string, opts resolve.Options) error {
			n, err := resolve.Verify(ctx, m, opts)
			if err != nil {
				return err
			}
			a.reporter.Status("Verified %s", count(n, "package"))
			return a.print(map[string]any{"verified": n, "online": !opts.Offline}, "")
		}),
	})
}
