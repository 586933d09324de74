package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
)

func generateCommand() *cobra.Command {
	var options experiments.GenerateOptions
	var out *output
	command := &cobra.Command{
		Use:               "generate CONFIG",
		Short:             "Write the trajectories that a config trains on",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		Long: "Simulate a config's true law, and write its training data with any noise, and the true forces.\n" +
			"The extension of --out picks the format: .csv, .xyz, either with .gz, or .npz.",
		Example: `  mclnn generate lennard_jones --out train.npz
  mclnn generate my.toml --validation --set data.noise=0 --out test.csv`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := experiments.CheckOutput(out.path, out.overwrite, args[0]); err != nil {
				return err
			}
			trajectories, notes, err := experiments.Generate(cmd.Context(), args[0], options)
			if err != nil {
				return err
			}
			for _, note := range notes {
				fmt.Fprintln(os.Stderr, note)
			}
			if err := data.WriteTrajectories(out.path, trajectories); err != nil {
				return err
			}
			first := trajectories[0]
			fmt.Fprintf(stdout, "Wrote %d trajectories, each %d frames of %d particles, to %s\n",
				len(trajectories), len(first.Frames), first.System.Len(), out.path)
			return nil
		},
	}
	flags := command.Flags()
	out = outputFlags(command)
	flags.BoolVar(&options.Validation, "validation", false, "write the trajectories that training does not see")
	setFlag(command, &options.Set)
	return command
}
