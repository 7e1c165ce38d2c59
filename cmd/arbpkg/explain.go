package main

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) explainCommand() *cobra.Command {
	return a.withResolveFlags(&cobra.Command{
		Use:   "explain MECHANISM",
		Short: "Show a mechanism's equations, solvers and cost",
		Long: `Show what the compiler makes of a mechanism, given as NAME or, in a dependency, as KEY/NAME:
its equations after inlining, its conductance, the solver of each block and why, conserved totals,
whether synapses can merge, and the operations in a step.`,
		Args: cobra.ExactArgs(1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			checked, err := a.checkProject(ctx)
			if err != nil {
				return err
			}
			explanation := checked.Explain(args[0])
			if err := a.warn(checked.About(args[0])); err != nil {
				return err
			}
			return a.print(explanation, explanation.String())
		}),
	})
}
