package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/configs"
)

func configCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "config [NAME]",
		Short:             "List the built-in configs, or print one",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeConfig,
		Example: `  mclnn config
  mclnn config linear_spring > my.toml`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				fmt.Fprintln(stdout, strings.Join(configs.Names(), "\n"))
				return nil
			}
			content, err := configs.Text(args[0])
			fmt.Fprint(stdout, string(content))
			return err
		},
	}
}

// completeConfig offers the built-in configs, and files if none of them matches.
func completeConfig(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, name := range configs.Names() {
		if len(args) == 0 && strings.HasPrefix(name, typed) {
			names = append(names, name)
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
