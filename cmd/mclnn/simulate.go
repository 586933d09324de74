package main

import (
	"cmp"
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
	var from string
	var out *output
	command := &cobra.Command{
		Use:   "simulate MODEL",
		Short: "Move any number of particles under a learned law",
		Args:  cobra.ExactArgs(1),
		Long: "Simulate from the first frame of a trajectory file, or from a config's system.\n" +
			"The extension of --out picks the format: .csv, .xyz, either with .gz, or .npz.",
		Example: `  mclnn simulate runs/gravity --from gravity --frames 500 --out orbit.xyz
  mclnn simulate runs/liquid --from start.lammpstrj --frames 100 --stride 50 --out more.npz`,
	}
	withJoints(command, func(cmd *cobra.Command, m *model.Model) error {
		if err := experiments.CheckOutput(out.path, out.overwrite, cmd.Flags().Arg(0), from); err != nil {
			return err
		}
		start, err := experiments.ReadStart(m, from, reading)
		if err != nil {
			return err
		}
		drift, err := simulateToFile(cmd.Context(), start, options, out.path)
		if err != nil {
			return err
		}
		fmt.Fprintf(stdout, "Wrote %d frames of %d particles to %s\n", options.Frames, start.System.Len(), out.path)
		printDrift(drift, start)
		return nil
	})
	flags := command.Flags()
	flags.StringVar(&from, "from", "", "a trajectory `file` or a config to start from")
	out = outputFlags(command)
	flags.IntVar(&options.Frames, "frames", 100, "how many frames to write, the start included")
	flags.Var((*positive)(&options.Dt), "dt", "the integrator's step (default: as in training, or shorter if the motion needs that)")
	flags.IntVar(&options.Stride, "stride", 0, "the steps between frames (default: as in training)")
	flags.Var((*positive)(&reading.Interval), "from-dt",
		"the time between the frames of --from, to estimate velocities")
	flags.Float64SliceVar(&reading.Box, "box", nil, "the `edges` of a periodic box, as X,Y,Z (default: that of --from)")
	flags.Uint64Var(&options.Seed, "seed", 0, "fixes the noise of Langevin or Brownian motion")
	flags.IntVar(&options.Workers, "workers", 0, "how many cores to use (default: all)")
	readingFlags(command, &reading)
	require(command, "from")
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
	err = data.WriteInUnits(out, start.Units, start.TrueSystem(), options.Frames, func(write data.Emit) (err error) {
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

func printDrift(drift model.Drift, start *experiments.Start) {
	scale := cmp.Or(start.TrueSystem().Masses[0]/start.System.Masses[0], 1) // to the masses in the file
	remark := func(cause string) string {
		if cause == "" {
			return ""
		}
		return " (not conserved, because of " + cause + ")"
	}
	if drift.Split > 1 {
		fmt.Fprintf(stdout, "The training's step is too long for this motion, so each was split into %d\n", drift.Split)
	}
	fmt.Fprintln(stdout, "Largest drift from the start")
	fmt.Fprintf(stdout, "  energy            %.2e, from %.6g%s\n",
		scale*drift.Energy, scale*drift.Start.Hamiltonian, remark(drift.Unconserved.Energy))
	fmt.Fprintf(stdout, "  linear momentum   %.2e%s\n", scale*drift.LinearMomentum, remark(drift.Unconserved.LinearMomentum))
	fmt.Fprintf(stdout, "  angular momentum  %.2e%s\n", scale*drift.AngularMomentum, remark(drift.Unconserved.AngularMomentum))
	if start.Model.Design.Linkage.Links != nil {
		fmt.Fprintf(stdout, "  length of a link  %.2e\n", drift.Lengths)
	}
	if drift.Jumps != nil {
		fmt.Fprintf(os.Stderr, "Warning: the energy jumps in %d frames, first in frame %d, so the motion after that is not the law's: "+
			"give a shorter --dt.\n", len(drift.Jumps), drift.Jumps[0])
	}
	if drift.Untrained > 0 {
		fmt.Fprintf(os.Stderr,
			"Warning: %.3g%% of the distances were outside the ranges that the model was trained on, "+
				"where its force is a guess.\n", 100*drift.Untrained)
	}
}
