package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// groupCommands sorts the commands of the help by area. Any that it does not
// list appears under "Additional Commands".
func groupCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	for _, area := range []struct{ title, commands string }{
		{"Project", "new init fmt check build build-catalogue path inspect doctor version help"},
		{"Dependencies", "add remove update fetch tree why vendor verify diff"},
		{"Registry", "search publish yank registry"},
		{"Modelling", "plot clamp eval explain test"},
		{"Integration", "cmake-dir spack cache completion"},
	} {
		root.AddGroup(&cobra.Group{ID: area.title, Title: area.title + ":"})
		for _, command := range root.Commands() {
			if slices.Contains(strings.Fields(area.commands), command.Name()) {
				command.GroupID = area.title
			}
		}
	}
}
