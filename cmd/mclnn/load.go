package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// withModel runs work on the model that a command's first argument names: a model file, an
// export, a run folder, or a sweep for its best cell.
func withModel(work func(cmd *cobra.Command, m *model.Model) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		path, note, err := experiments.BestCell(args[0])
		if err != nil {
			return err
		} else if note != "" {
			fmt.Fprintf(os.Stderr, "Note: %s.\n", text.OneLine(note))
		}
		m, err := model.Load(path)
		if err != nil {
			return err
		}
		warnOfPoorFit(m.Training)
		return work(cmd, m)
	}
}

func warnOfPoorFit(t model.Training) {
	switch {
	case t.Failed() && t.Thermal != nil:
		fmt.Fprintln(os.Stderr, "Warning: no force between the particles showed in this model's data, so it has none.")
	case t.Failed():
		fmt.Fprintln(os.Stderr, "Warning: this model does not explain the motion that it was trained on.")
	case t.Partial() && t.Motion().IsRandom():
		fmt.Fprintln(os.Stderr, "Warning: the fit could not vouch for this model's force: its verdict says why.")
	case t.Partial():
		fmt.Fprintln(os.Stderr, "Warning: this model explains only part of the motion that it was trained on.")
	}
}

// withJoints is withModel for a command that takes the bonds and links of another system.
func withJoints(command *cobra.Command, work func(cmd *cobra.Command, m *model.Model) error) {
	var joints experiments.Joints
	flags := command.Flags()
	flags.StringVar(&joints.Links, "links", "", "this system's rigid links, as `pairs` like [[0,1],[1,2]] (default: the model's, or those that show)")
	flags.StringVar(&joints.Fixed, "fixed", "", "its pinned particles, as a `list` like [0] (default: the model's)")
	flags.StringVar(&joints.Bonds, "bonds", "", "its bonds, as `pairs`, for a model that lists bonds")
	flags.StringVar(&joints.Topology, "topology", "", "its LAMMPS data `file`, for a model with a topology")
	command.RunE = withModel(func(cmd *cobra.Command, m *model.Model) error {
		m, err := joints.Apply(m, func(note string) { fmt.Fprintln(os.Stderr, "Note:", text.Printable(note)) })
		if err != nil {
			return err
		}
		return work(cmd, m)
	})
}
