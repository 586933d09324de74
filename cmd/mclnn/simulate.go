package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/model"
)

func simulateCommand() *cobra.Command {
	var options model.SimulateOptions
	var reading data.ReadOptions
	var from, out string
	command := &cobra.Command{
		Use:   "simulate MODEL",
		Short: "Move any number of particles under a learned law",
		Args:  cobra.ExactArgs(1),
		Long: "Simulate from the first frame of a trajectory file, or from a config's system.\n" +
			"The extension of --out picks the format: .csv, .xyz, either with .gz, or .npz.",
		Example: `  mclnn simulate runs/gravity --from gravity --frames 500 --out orbit.xyz
  mclnn simulate runs/liquid --from start.lammpstrj --frames 100 --stride 50 --out more.npz`,
		RunE: withModel(func(cmd *cobra.Command, m *model.Model) error {
			start, err := experiments.ReadStart(m, from, reading)
			if err != nil {
				return err
			}
			drift, err := simulateToFile(cmd.Context(), start, options, out)
			if err != nil {
				return err
			}
			fmt.Printf("Wrote %d frames of %d particles to %s\n", options.Frames, start.System.Len(), out)
			printDrift(drift, start.Model.Design.Linkage.Links != nil)
			return nil
		}),
	}
	flags := command.Flags()
	flags.StringVar(&from, "from", "", "a trajectory `file` or a config to start from")
	flags.StringVarP(&out, "out", "o", "", "the `file` to write")
	flags.IntVar(&options.Frames, "frames", 100, "how many frames to write, the start included")
	flags.Var((*positive)(&options.Dt), "dt", "the integrator's step (default: as in training)")
	flags.IntVar(&options.Stride, "stride", 0, "the steps between frames (default: as in training)")
	flags.Var((*positive)(&reading.Interval), "from-dt",
		"the time between the frames of --from, to estimate velocities")
	flags.Float64SliceVar(&reading.Box, "box", nil, "the `edges` of a periodic box, as X,Y,Z (default: that of --from)")
	flags.Uint64Var(&options.Seed, "seed", 0, "fixes the noise of Langevin or Brownian motion")
	flags.IntVar(&options.Workers, "workers", 0, "how many cores to use (default: all)")
	unitsFlag(command, &reading.Units)
	columnsFlag(command, &reading.Columns)
	require(command, "from", "out")
	return command
}

// simulateToFile writes each frame as it comes, and shows the progress.
func simulateToFile(
	ctx context.Context, start *experiments.Start, options model.SimulateOptions, out string,
) (drift model.Drift, err error) {
	d := newDisplay()
	defer d.close()
	for _, note := range start.Notes {
		d.log("Note: " + note + ".")
	}
	isXYZ := strings.HasSuffix(strings.TrimSuffix(strings.ToLower(out), ".gz"), "xyz")
	if isXYZ && start.Units == "" && start.Model.Training.Motion() != model.Brownian {
		d.log("Note: the units are unknown, so ASE takes the time to be in its own: " +
			"--units metal or real converts that.")
	}
	progress := experiments.Progress{Task: "frames", Total: options.Frames}
	err = data.WriteInUnits(out, start.Units, start.System, options.Frames, func(write data.Emit) (err error) {
		emit := func(time float64, state data.State) error {
			progress.Done++
			d.update(progress)
			return write(time, state)
		}
		drift, err = start.Model.Simulate(ctx, start.System, start.State, options, emit)
		return err
	})
	return drift, err
}

func printDrift(drift model.Drift, hasLinks bool) {
	remark := func(cause string) string {
		if cause == "" {
			return ""
		}
		return " (not conserved, because of " + cause + ")"
	}
	fmt.Println("Largest drift from the start")
	fmt.Printf("  energy            %.2e, from %.6g%s\n",
		drift.Energy, drift.Start.Hamiltonian, remark(drift.Unconserved.Energy))
	fmt.Printf("  linear momentum   %.2e%s\n", drift.LinearMomentum, remark(drift.Unconserved.LinearMomentum))
	fmt.Printf("  angular momentum  %.2e%s\n", drift.AngularMomentum, remark(drift.Unconserved.AngularMomentum))
	if hasLinks {
		fmt.Printf("  length of a link  %.2e\n", drift.Lengths)
	}
	if drift.Untrained > 0 {
		fmt.Fprintf(os.Stderr,
			"Warning: %.3g%% of the distances were outside the ranges that the model was trained on, "+
				"where its force is a guess.\n", 100*drift.Untrained)
	}
}
