package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
)

// experiment gives a command the flags that all experiments share. work finds
// their values in options.
func experiment(command *cobra.Command, options *experiments.Options, work func(cmd *cobra.Command, args []string) (*experiments.Result, error)) *cobra.Command {
	flags := command.Flags()
	flags.StringVarP(&options.Out, "out", "o", "", "the output `folder` (default: a new one under runs/)")
	flags.StringArrayVar(&options.Set, "set", nil, "override a config key, as `key=value` (repeatable)")
	flags.BoolVar(&options.Resume, "resume", false, "continue from the folder's checkpoints")
	flags.BoolVar(&options.Overwrite, "overwrite", false, "replace the results in the folder")
	flags.IntVar(&options.Workers, "workers", 0, "how many cores to use (default: all)")
	flags.DurationVar(&options.CheckpointEvery, "checkpoint-every", 0, "the time between checkpoints (default 2s)")
	_ = command.MarkFlagDirname("out") // the flag exists
	command.RunE = func(cmd *cobra.Command, args []string) error {
		d := newDisplay()
		options.Progress, options.Log = d.update, d.log
		result, err := work(cmd, args)
		d.close()
		if result != nil {
			fmt.Print(result.Summary)
			if result.Report != "" {
				fmt.Printf("\nReport: %s\n", result.Report)
			}
		}
		return err
	}
	return command
}

// completeConfig offers the built-in configs, and files if none of them matches.
func completeConfig(_ *cobra.Command, args []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	for _, name := range configs.Names() {
		if len(args) == 0 && strings.HasPrefix(name, typed) {
			names = append(names, name)
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func reproduceCommand() *cobra.Command {
	var options experiments.Options
	var exact bool
	command := &cobra.Command{
		Use: "reproduce", Short: "Run every experiment of the paper", Args: cobra.NoArgs,
		Long: "Train MCLNN and the baseline on the paper's three tasks, sweep the widths, and\nwrite every figure and table into one report.",
		Example: `  mclnn reproduce
  mclnn reproduce --exact --out runs/exact --resume`,
	}
	command.Flags().BoolVar(&exact, "exact", false, "use the paper's 100,000 epochs of Adam in place of BFGS")
	return experiment(command, &options, func(cmd *cobra.Command, _ []string) (*experiments.Result, error) {
		return experiments.Reproduce(cmd.Context(), exact, options)
	})
}

func runCommand() *cobra.Command {
	var options experiments.Options
	return experiment(&cobra.Command{
		Use: "run CONFIG", Short: "Train and evaluate what a config describes", Args: cobra.ExactArgs(1), ValidArgsFunction: completeConfig,
		Long: "Train and evaluate what a config describes. CONFIG is a TOML file, or one of the\nbuilt-in configs that 'mclnn config' lists.",
		Example: `  mclnn run gravity
  mclnn run my.toml --set 'mclnn.hidden=[16, 16]' --set seed=2 --out runs/wide`,
	}, &options, func(cmd *cobra.Command, args []string) (*experiments.Result, error) {
		return experiments.Run(cmd.Context(), args[0], options)
	})
}

func sweepCommand() *cobra.Command {
	var options experiments.SweepOptions
	command := &cobra.Command{
		Use: "sweep CONFIG", Short: "Run the grid of a config's [sweep] table", Args: cobra.ExactArgs(1), ValidArgsFunction: completeConfig,
		Example: `  mclnn sweep ablations/width
  mclnn sweep gravity --set 'sweep.data.points=[5, 10, 20]'
  mclnn sweep ablations/width --slurm --sbatch=--time=10 --sbatch=--partition=cpu`,
	}
	flags := command.Flags()
	flags.IntVar(&options.Jobs, "jobs", 0, "how many cells run at once (default: one on each core)")
	flags.BoolVar(&options.Slurm, "slurm", false, "submit the cells to Slurm as job arrays")
	flags.StringArrayVar(&options.Sbatch, "sbatch", nil, "pass an `option` on to sbatch (repeatable)")
	flags.BoolVar(&options.DryRun, "dry-run", false, "with --slurm, print the scripts and submit nothing")
	flags.IntVar(&options.Cell, "cell", 0, "run only this cell, from 1, of the sweep in --out")
	flags.BoolVar(&options.Collect, "collect", false, "only write the tables and report of the sweep in --out")
	return experiment(command, &options.Options, func(cmd *cobra.Command, args []string) (*experiments.Result, error) {
		return experiments.Sweep(cmd.Context(), args[0], options)
	})
}

// fitKeys are the config keys that the flags of fit stand for.
var fitKeys = map[string]string{
	"dt": "data.interval", "units": "data.units", "cutoff": "mclnn.cutoff", "coupling": "mclnn.coupling",
	"external": "mclnn.external", "learn-masses": "mclnn.learn_masses", "own-types": "data.own_types",
	"forces": "data.forces", "motion": "data.motion", "init": "mclnn.init",
}

func fitCommand() *cobra.Command {
	var options experiments.Options
	command := &cobra.Command{
		Use: "fit FILE...", Short: "Learn the law behind your own trajectories", Args: cobra.MinimumNArgs(1),
		Long: "Learn the law behind trajectories in tables, XYZ files, LAMMPS dumps, NumPy arrays\n" +
			"or JPL Horizons files. Positions are enough, in any units.\n'mclnn inspect' shows how a file is read.",
		Example: `  mclnn fit tracks.csv
  mclnn fit planets.csv --coupling mass --learn-masses
  mclnn fit ions.csv --external harmonic
  mclnn fit liquid.lammpstrj --dt 0.02 --cutoff 2.5
  mclnn fit colloids.csv --dt 0.04 --motion brownian
  mclnn fit argon.xyz --forces`,
	}
	flags := command.Flags()
	flags.Var(new(positive), "dt", "the time between frames, if the files lack it")
	flags.Var(new(positive), "cutoff", "the distance from which particles do not interact")
	flags.String("coupling", "none", `"mass" for V = mi mj f(r), as in gravity`)
	complete(command, "coupling", "mass", "none")
	flags.String("external", "none", "also learn a `field` from outside: uniform, harmonic or network")
	complete(command, "external", "uniform", "harmonic", "network", "none")
	flags.Bool("learn-masses", false, "also learn the mass of each type, or of each particle")
	flags.Bool("own-types", false, "make each particle a type of its own, with its own field")
	flags.Bool("forces", false, "fit to the forces in the files, whose frames then need no times")
	flags.String("motion", "newtonian", "the `kind` of motion: newtonian, thermostat, langevin or brownian")
	complete(command, "motion", "newtonian", "thermostat", "langevin", "brownian")
	flags.String("init", "", "go on from a trained `model`: its file, or its run folder")
	unitsFlag(command, new(data.Units))
	return experiment(command, &options, func(cmd *cobra.Command, files []string) (*experiments.Result, error) {
		for flag, key := range fitKeys {
			if flags.Changed(flag) {
				options.Set = append(options.Set, key+"="+flags.Lookup(flag).Value.String())
			}
		}
		return experiments.Fit(cmd.Context(), files, options)
	})
}

func configCommand() *cobra.Command {
	return &cobra.Command{
		Use: "config [NAME]", Short: "List the built-in configs, or print one", Args: cobra.MaximumNArgs(1), ValidArgsFunction: completeConfig,
		Example: `  mclnn config
  mclnn config linear_spring > my.toml`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				fmt.Println(strings.Join(configs.Names(), "\n"))
				return nil
			}
			content, err := configs.Text(args[0])
			fmt.Print(string(content))
			return err
		},
	}
}
