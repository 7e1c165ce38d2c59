package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"arbpkg/internal/project"
)

func (a *app) evalCommand() *cobra.Command {
	var unit string
	command := &cobra.Command{
		Use:   "eval [--as UNIT] EXPR",
		Short: "Evaluate an Arblang expression",
		Long:  "Evaluate an Arblang expression, with std and the modules of the project, if there is one, already imported.",
		Example: `  arbpkg eval --as ms "10 pF / 2 nS"
  arbpkg eval -- "-65 mV + 0.01 V"`,
		Args: cobra.MinimumNArgs(1),
		RunE: a.action(func(ctx context.Context, words []string) error { return a.eval(ctx, strings.Join(words, " "), unit) }),
	}
	command.Flags().StringVar(&unit, "as", "", "give the result in this `UNIT`")
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w (an expression that starts with a minus sign goes after --)", err)
	})
	return a.withResolveFlags(command)
}

func (a *app) eval(ctx context.Context, expression, unit string) error {
	program, err := project.Scope(ctx, a.resolveOptions)
	if err != nil {
		return err
	}
	value, diagnostics := program.Eval(expression, unit)
	if err := a.warn(diagnostics); err != nil {
		return err
	}
	return a.print(value, value.String()+"\n")
}
