package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/model"
)

func exportCommand() *cobra.Command {
	var options model.ExportOptions
	var out *output
	command := &cobra.Command{
		Use:   "export MODEL",
		Short: "Write a model for NumPy, PyTorch, JAX, ASE, ONNX, LAMMPS or Graphviz",
		Args:  cobra.ExactArgs(1),
		Long: "Write a model for another program. MODEL is a model file, a run folder, an npz or\n" +
			"safetensors export, or a sweep for its best cell. For lammps, the input lines that\n" +
			"use the file are printed.",
		Example: `  mclnn export runs/gravity --out law.py
  mclnn export runs/gravity --out weights.npz
  mclnn export runs/liquid --out pair.table
  mclnn export runs/alloy --types Fe,P --out FeP.eam.fs
  mclnn export runs/salt --pair Na:Cl --range 2:8 --out law.csv
  mclnn export runs/copper --term rho --out density.csv`,
		RunE: withModel(func(cmd *cobra.Command, m *model.Model) error {
			for _, path := range m.ExportedFiles(out.path, options) {
				if err := experiments.CheckOutput(path, out.overwrite, cmd.Flags().Arg(0)); err != nil {
					return err
				}
			}
			usage, err := m.Export(out.path, options)
			if err != nil {
				return err
			}
			fmt.Fprint(stdout, usage)
			if !options.NamesFunction() { // that is in the files' units
				noteEnergyUnit(m.Training, options.FormatFor(out.path))
			}
			fmt.Fprintln(os.Stderr, "Wrote", out.path)
			return nil
		}),
	}
	formats := []string{"python", "npz", "safetensors", "onnx", "lammps", "csv", "dot", "json"}
	flags := command.Flags()
	flags.StringVar(&options.Format, "format", "",
		"one of "+strings.Join(formats, ", ")+" (default: the extension of --out, with .py for python, and .table, .eam.fs, .eam.he or .meam.spline for lammps)")
	out = outputFlags(command)
	flags.Var((*interval)(&options.Range), "range",
		"the distances of a csv or lammps table (default: from the training range)")
	flags.IntVar(&options.Points, "points", 0,
		"the rows of a table (default: 500 for csv, and 4000 or as many as it needs for lammps)")
	flags.StringVar(&options.Pair, "pair", "", "the two types, as `A:B`, if the model has several; with --term also one type, or a kind of bond")
	flags.StringSliceVar(&options.Types, "types", nil,
		"LAMMPS's atom types in order, as `A,B` (default: as in the data, or by the alphabet)")
	flags.StringVar(&options.Term, "term", "", "the `name` of a learned function, for a csv table of it; or pair, for V alone in any table")
	flags.BoolVar(&options.Band, "band", false, "add the 95% band to a csv table")
	complete(command, "format", formats...)
	return command
}

// noteEnergyUnit says so if an export's energies are not in the unit that explain gives.
func noteEnergyUnit(t model.Training, format string) {
	if factor := t.EnergyFactor(); factor != 1 && format != "lammps" && format != "dot" && format != "python" {
		unit, _ := t.UnitNames()
		fmt.Fprintf(os.Stderr, "Note: energies are in the data's mass × length² / time². Times %.9g they are in %s.\n",
			factor, unit)
	}
}
