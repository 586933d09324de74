package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// withModel loads a command's argument, a model file or a run folder.
func withModel(work func(cmd *cobra.Command, m *model.Model) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		m, err := model.Load(args[0])
		if err != nil {
			return err
		}
		if m.Training.Failed() && m.Training.Thermal != nil {
			fmt.Fprintln(os.Stderr, "Warning: no force between the particles showed in this model's data, so it has none.")
		} else if m.Training.Failed() {
			fmt.Fprintln(os.Stderr, "Warning: this model does not explain the motion that it was trained on.")
		} else if m.Training.Partial() {
			fmt.Fprintln(os.Stderr, "Warning: this model explains only part of the motion that it was trained on.")
		}
		out, _ := cmd.Flags().GetString("out") // empty for a command without one
		from, _ := cmd.Flags().GetString("from")
		if target, err := os.Stat(out); err == nil {
			for _, input := range []string{from, args[0], args[0] + "/mclnn.json", args[0] + "/config.toml", args[0] + "/history.csv"} {
				if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
					return fault.Input("--out %s is an input, or part of the run: choose another name", out)
				}
			}
		}
		return work(cmd, m)
	}
}

func require(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = command.MarkFlagRequired(flag) // the flag exists
	}
}

func exportCommand() *cobra.Command {
	var options model.ExportOptions
	var out string
	command := &cobra.Command{
		Use: "export MODEL", Short: "Write a model for NumPy, PyTorch, ONNX, LAMMPS or Graphviz", Args: cobra.ExactArgs(1),
		Long: "Write a model for another program. MODEL is a model file or a run folder.\nFor lammps, the input lines that use the table are printed.",
		Example: `  mclnn export runs/gravity --format npz --out weights.npz
  mclnn export runs/liquid --format lammps --out pair.table
  mclnn export runs/salt --format csv --pair Na:Cl --range 2:8 --out law.csv`,
		RunE: withModel(func(_ *cobra.Command, m *model.Model) error {
			usage, err := m.Export(out, options)
			if err == nil {
				fmt.Print(usage)
				fmt.Fprintln(os.Stderr, "Wrote", out)
			}
			return err
		}),
	}
	formats := []string{"npz", "safetensors", "onnx", "lammps", "csv", "dot"}
	flags := command.Flags()
	flags.StringVar(&options.Format, "format", "", "one of "+strings.Join(formats, ", "))
	flags.StringVarP(&out, "out", "o", "", "the `file` to write")
	flags.Var((*interval)(&options.Range), "range", "the distances of a csv or lammps table (default: from the training range)")
	flags.IntVar(&options.Points, "points",
		0, "the rows of a table (default: 500 for csv, and 4000 or as many as it needs for lammps)")
	flags.StringVar(&options.Pair, "pair", "", "the two types, as `A:B`, if the model has several")
	flags.StringVar(&options.Term, "term", "", `"pair" for the pair potential alone, of a model that has more`)
	flags.BoolVar(&options.Band, "band", false, "add the force's 95% band to a csv table, as F_low and F_high")
	complete(command, "format", formats...)
	require(command, "format", "out")
	return command
}

func explainCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "explain MODEL", Short: "Write the learned law as a short formula", Args: cobra.ExactArgs(1),
		Example: `  mclnn explain runs/gravity
  mclnn explain runs/gravity/mclnn.json --json`,
		RunE: withModel(func(_ *cobra.Command, m *model.Model) error {
			explanations, err := m.Explain()
			if err != nil {
				return err
			}
			if asJSON {
				all := map[string]any{"mass_coupled": m.Design.Pairing.MassCoupled, "laws": explanations}
				if masses := m.Masses(); masses != nil {
					all["masses"] = masses
				}
				if fields := m.Fields(); fields != nil {
					all["external"] = fields
				}
				if thermal := m.Training.Thermal; thermal != nil {
					all["thermal"] = thermal
				}
				return text.WriteJSON(os.Stdout, all)
			}
			var parts []string
			for _, e := range explanations {
				parts = append(parts, describeLaw(m, e))
			}
			if findings := m.Findings(); findings != nil && (!m.Training.Failed() || m.Training.Thermal != nil) {
				parts = append(parts, strings.Join(findings, "\n")+"\n")
			}
			fmt.Print(text.Printable(strings.Join(parts, "\n")))
			return nil
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func describeLaw(m *model.Model, e model.Explanation) string {
	var out strings.Builder
	if e.Pair != "" {
		fmt.Fprintf(&out, "Pair %s\n", e.Pair)
	}
	others, heading := e.RunnersUp, "Runners-up"
	if !e.Good {
		fmt.Fprintf(&out, "No formula: %s.\n", e.Doubt)
		if e.Text == "" || m.Training.Failed() {
			return out.String()
		}
		others, heading = append([]model.Formula{e.Formula}, others...), "Nearest misses"
	} else {
		fmt.Fprintf(&out, "%s\n  form       %s\n", e.Formula, e.Form)
		writeConstants(&out, e.Formula)
		if u := e.InUnits; u != nil && u.Units.EnergyFactor() != 1 {
			fmt.Fprintf(&out, "  Those energies are in mass × length² / time². In %s units:\n%s\n", u.Units, u)
			writeConstants(&out, u.Formula)
		} else if u != nil {
			fmt.Fprintf(&out, "  V is in %s and r in %s.\n", u.Energy, u.Length)
		}
		if e.StandardErrors != nil {
			out.WriteString("  ± is a standard error. It leaves out wrong masses, times or lengths, and forces that the model lacks.\n")
		}
		if m.Training.MassesAssumed {
			out.WriteString("  The data had no masses, so this is for masses of 1.\n")
		}
		var ranges []string
		for _, span := range e.Ranges {
			ranges = append(ranges, fmt.Sprintf("%.3g to %.3g", span[0], span[1]))
		}
		fmt.Fprintf(&out, "  error      %.1e of the network's force, for r from %s\n", e.Error, strings.Join(ranges, ", "))
	}
	if m.Design.Pairing.MassCoupled {
		out.WriteString("  A pair's energy is this times the product of its masses.\n")
	}
	if !m.Design.PairsOnly() {
		out.WriteString("  This is the pair term alone. The run's report shows the model's other terms.\n")
	}
	fmt.Fprintf(&out, "%s, with their errors\n", heading)
	for _, f := range others {
		fmt.Fprintf(&out, "  %.1e  %s\n", f.Error, f)
	}
	return out.String()
}

func writeConstants(out *strings.Builder, f model.Formula) {
	for _, name := range slices.Sorted(maps.Keys(f.Constants)) {
		fmt.Fprintf(out, "  %-10s %s\n", name, f.Constant(name))
	}
}

func simulateCommand() *cobra.Command {
	var options model.SimulateOptions
	var reading data.ReadOptions
	var from, out string
	command := &cobra.Command{
		Use: "simulate MODEL", Short: "Move any number of particles under a learned law", Args: cobra.ExactArgs(1),
		Long: "Simulate from the first frame of a trajectory file, or from a config's system.\nThe extension of --out picks the format: .csv, .xyz, either with .gz, or .npz.",
		Example: `  mclnn simulate runs/gravity --from gravity --frames 500 --out orbit.xyz
  mclnn simulate runs/liquid --from start.lammpstrj --frames 100 --stride 50 --out more.npz`,
		RunE: withModel(func(cmd *cobra.Command, m *model.Model) error {
			start, err := experiments.ReadStart(m, from, reading)
			if err != nil {
				return err
			}
			d := newDisplay()
			for _, note := range start.Notes {
				d.log("Note: " + note + ".")
			}
			if start.Units == "" && m.Training.Motion() != model.Brownian && strings.Contains(strings.ToLower(filepath.Base(out)), "xyz") {
				d.log("Note: the units are unknown, so ASE takes the time to be in its own: --units metal or real converts that.")
			}
			var drift model.Drift
			progress := experiments.Progress{Task: "frames", Total: options.Frames}
			err = data.WriteInUnits(out, start.Units, start.System, options.Frames, func(write data.Emit) (err error) {
				drift, err = start.Model.Simulate(cmd.Context(), start.System, start.State, options, func(time float64, state data.State) error {
					progress.Done++
					d.update(progress)
					return write(time, state)
				})
				return err
			})
			if d.close(); err == nil {
				fmt.Printf("Wrote %d frames of %d particles to %s\n", options.Frames, start.System.Len(), out)
				printDrift(drift)
			}
			return err
		}),
	}
	flags := command.Flags()
	flags.StringVar(&from, "from", "", "a trajectory `file` or a config to start from")
	flags.StringVarP(&out, "out", "o", "", "the `file` to write")
	flags.IntVar(&options.Frames, "frames", 100, "how many frames to write, the start included")
	flags.Var((*positive)(&options.Dt), "dt", "the integrator's step (default: as in training)")
	flags.IntVar(&options.Stride, "stride", 0, "the steps between frames (default: as in training)")
	flags.Var((*positive)(&reading.Interval), "from-dt", "the time between the frames of --from, to estimate velocities")
	flags.Float64SliceVar(&reading.Box, "box", nil, "the `edges` of a periodic box, as X,Y,Z (default: that of --from)")
	flags.Uint64Var(&options.Seed, "seed", 0, "fixes the noise of Langevin or Brownian motion")
	flags.IntVar(&options.Workers, "workers", 0, "how many cores to use (default: all)")
	unitsFlag(command, &reading.Units)
	require(command, "from", "out")
	return command
}

func printDrift(drift model.Drift) {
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
	if drift.Untrained > 0 {
		fmt.Fprintf(os.Stderr, "Warning: %.3g%% of the distances were outside the ranges that the model was trained on, where its force is a guess.\n", 100*drift.Untrained)
	}
}
