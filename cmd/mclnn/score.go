package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

func scoreCommand() *cobra.Command {
	var options experiments.ScoreOptions
	var asJSON, overwrite bool
	command := &cobra.Command{
		Use:   "score MODEL FILE...",
		Short: "Measure a model's errors on trajectories or forces",
		Args:  cobra.MinimumNArgs(2),
		Long: "Roll each trajectory out from its first frame and compare the positions, and compare\n" +
			"any forces and energies that the files hold. Errors are of single components, in the model's units.",
		Example: `  mclnn score runs/mine test.npz
  mclnn score runs/mine/baseline.json test.npz
  mclnn score weights.safetensors frames.xyz --json
  mclnn score runs/mine test.xyz --predictions predicted.xyz`,
	}
	withJoints(command, func(cmd *cobra.Command, m *model.Model) error {
		if err := experiments.CheckOutput(options.Predictions, overwrite, cmd.Flags().Args()...); err != nil {
			return err
		}
		scores, err := experiments.Score(cmd.Context(), m, cmd.Flags().Args()[1:], options)
		if err != nil {
			return err
		}
		for _, note := range scores.Notes {
			fmt.Fprintln(os.Stderr, text.Printable("Note: "+note+"."))
		}
		if asJSON {
			return text.WriteResults(stdout, scores)
		}
		fmt.Fprint(stdout, scores)
		return nil
	})
	flags := command.Flags()
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	flags.StringVar(&options.Predictions, "predictions", "", "write the frames to this `file`, with the model's forces and energies")
	flags.BoolVar(&overwrite, "overwrite", false, "replace that file if it exists")
	flags.Var((*positive)(&options.Interval), "dt", "the time between frames (default: that of the files)")
	flags.IntVar(&options.Stride, "stride", 0, "the steps between frames (default: steps no longer than in training)")
	flags.Float64SliceVar(&options.Box, "box", nil, "the `edges` of a periodic box, as X,Y,Z (default: that of the files)")
	flags.IntVar(&options.Workers, "workers", 0, "how many cores to use (default: all)")
	readingFlags(command, &options.ReadOptions)
	forceFlags(command, &options.ReadOptions)
	return command
}
