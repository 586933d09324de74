package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/option"
	"github.com/mclnn-go/mclnn/internal/text"
)

// textFlags take a formula or a path, which unquoted could be read as a TOML number.
var textFlags = []string{"lagrangian", "dissipation", "known", "topology", "force-column"}

func fitCommand() *cobra.Command {
	var options experiments.Options
	command := &cobra.Command{
		Use:   "fit FILE...",
		Short: "Learn the law behind your own trajectories",
		Args:  cobra.MinimumNArgs(1),
		Long: "Learn the law behind trajectories in tables, XYZ files, LAMMPS dumps, NumPy arrays\n" +
			"or JPL Horizons files. Positions are enough, in any units.\n'mclnn inspect' shows how a file is read.",
		Example: `  mclnn fit tracks.csv --auto
  mclnn fit planets.csv --coupling mass --learn-masses
  mclnn fit ions.csv --external harmonic
  mclnn fit ions.csv --lagrangian "particles(m*v2/2 - k*x^2/2) - pairs(V(r))"
  mclnn fit pendulum.csv --links auto --external uniform --learn-masses
  mclnn fit liquid.lammpstrj --dt 0.02 --cutoff 2.5
  mclnn fit colloids.csv --dt 0.04 --motion brownian
  mclnn fit argon.xyz --forces
  mclnn fit silicon.xyz --forces --cutoff 5 --angular`,
	}
	flags := command.Flags()
	flags.Bool("auto", false, "search for the model: follow each verdict's advice until there is none")
	flags.Var(new(positive), "dt", "the time between frames (default: that of the files)")
	flags.Var(new(positive), "cutoff", "the distance from which particles do not interact (default: none, or in bulk what the data show)")
	flags.String("coupling", "none", `"mass" for V = mi mj f(r), as in gravity, or "charge" for ci cj f(r)`)
	complete(command, "coupling", "mass", "charge", "none")
	flags.String("lagrangian", "", "the `formula` of the model, whose unknown functions and constants are learned")
	flags.String("dissipation", "", "Rayleigh's function as a `formula`, such as \"particles(gamma*v2/2)\"")
	flags.String("known", "", "a `formula` of r that is added to V, so that only the rest is learned")
	flags.String("topology", "",
		"also learn the bonds and angles of a LAMMPS data `file`, or with auto those that the distances show")
	flags.String("links", "",
		"rigid links: auto for those that the data show, or `pairs` as in [[0,1],[1,2]]. Pivots are found too")
	complete(command, "links", "auto")
	flags.Bool("pair-friction", false, "also learn friction along each pair, as between grains")
	flags.String("external", "none", "also learn a `field` from outside: uniform, harmonic or network")
	complete(command, "external", "uniform", "harmonic", "network", "none")
	flags.Bool("learn-masses", false, "also learn the mass of each type, or of each particle")
	flags.Bool("own-types", false, "make each particle a type of its own, with its own field")
	flags.Bool("forces", false, "fit to the forces and any energies in the files, whose frames then need no times")
	flags.Float64("energy-weight", 1, "a `factor` on the weight of those energies; 0 leaves them out")
	flags.Bool("embedding", false, "also learn an energy of each atom's density of neighbours, as in a metal")
	flags.Bool("angular", false, "the same, with angles in that density, as in a semiconductor")
	flags.Var(new(positive), "angular-cutoff", "the longest arm of those angles (default: the cutoff)")
	flags.Int("channels", 1, "how many such densities, each with an energy")
	flags.String("motion", "newtonian", "the `kind` of motion: newtonian, thermostat, langevin or brownian")
	complete(command, "motion", "newtonian", "thermostat", "langevin", "brownian")
	flags.String("init", "", "go on from a trained `model`: its file, or its run folder")
	var reading data.ReadOptions
	readingFlags(command, &reading)
	forceFlags(command, &reading)
	return experiment(command, &options, func(cmd *cobra.Command, files []string) (*experiments.Result, error) {
		for flag, key := range option.FitKeys {
			value := flags.Lookup(flag).Value.String()
			if slices.Contains(textFlags, flag) {
				value = text.Literal(value)
			}
			if flags.Changed(flag) {
				options.Set = append(options.Set, key+"="+value)
			}
		}
		if reading.Columns != nil {
			options.Set = append(options.Set, "data.columns="+text.Literal(reading.Columns))
		}
		if reading.Masses != nil {
			options.Set = append(options.Set, "data.masses="+text.Literal(reading.Masses))
		}
		return experiments.Fit(cmd.Context(), files, options)
	})
}
