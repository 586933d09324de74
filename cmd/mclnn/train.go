package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// An experimentFunc is the work of a command that trains.
type experimentFunc func(cmd *cobra.Command, args []string) (*experiments.Result, error)

// experiment sets a command up to train.
func experiment(command *cobra.Command, options *experiments.Options, work experimentFunc) *cobra.Command {
	flags := command.Flags()
	flags.BoolVar(&options.Resume, "resume", false, "continue from the folder's checkpoints")
	flags.DurationVar(&options.CheckpointEvery, "checkpoint-every", 0, "the time between checkpoints (default 2s)")
	return withOutputFolder(command, options, work)
}

// withOutputFolder adds the flags of every command that writes a folder, binds them to options, and
// shows the progress and the result of work.
func withOutputFolder(command *cobra.Command, options *experiments.Options, work experimentFunc) *cobra.Command {
	flags := command.Flags()
	flags.StringVarP(&options.Out, "out", "o", "", "the output `folder` (default: a new one under runs/)")
	setFlag(command, &options.Set)
	flags.BoolVar(&options.Overwrite, "overwrite", false, "replace the results in the folder")
	flags.IntVar(&options.Workers, "workers", 0, "how many cores to use (default: all)")
	_ = command.MarkFlagDirname("out") // the flag exists
	command.RunE = func(cmd *cobra.Command, args []string) error {
		d := newDisplay()
		options.Progress, options.Announce, options.Log = d.update, d.announce, d.log
		result, err := work(cmd, args)
		d.close()
		if result != nil {
			fmt.Fprint(stdout, result.Summary)
			if result.Report != "" {
				fmt.Fprintf(stdout, "\nReport: %s\n", result.Report)
			}
		}
		return err
	}
	return command
}

func reproduceCommand() *cobra.Command {
	var options experiments.Options
	var exact bool
	var seeds int
	command := &cobra.Command{
		Use:       "reproduce [benchmarks]",
		Short:     "Run every experiment of the paper, or the tasks of later papers",
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		ValidArgs: []string{"benchmarks"},
		Long: "Train MCLNN and the baseline on the paper's three tasks, sweep the widths, and\n" +
			"write every figure and table into one report. With 'benchmarks', compare MCLNN\n" +
			"with HNN and the graph networks on the tasks of their papers.",
		Example: `  mclnn reproduce
  mclnn reproduce --seeds 10
  mclnn reproduce --exact --out runs/exact --resume
  mclnn reproduce benchmarks`,
	}
	command.Flags().BoolVar(&exact, "exact", false, "use the paper's 100,000 epochs of Adam in place of BFGS")
	command.Flags().IntVar(&seeds, "seeds", 1, "how many seeds to take medians and ranges over")
	return experiment(command, &options, func(cmd *cobra.Command, args []string) (*experiments.Result, error) {
		switch {
		case len(args) == 0:
			return experiments.ReproduceSeeds(cmd.Context(), exact, seeds, options)
		case exact:
			return nil, fault.Input("--exact is for the paper's own experiments: leave it out")
		}
		return experiments.ReproduceBenchmarks(cmd.Context(), seeds, options)
	})
}

func runCommand() *cobra.Command {
	var options experiments.Options
	command := &cobra.Command{
		Use:               "run CONFIG",
		Short:             "Train and evaluate what a config describes",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		Long: "Train and evaluate what a config describes. CONFIG is a TOML file, or one of the\n" +
			"built-in configs that 'mclnn config' lists.",
		Example: `  mclnn run gravity
  mclnn run my.toml --set 'mclnn.hidden=[16, 16]' --set seed=2 --out runs/wide`,
	}
	return experiment(command, &options, func(cmd *cobra.Command, args []string) (*experiments.Result, error) {
		return experiments.Run(cmd.Context(), args[0], options)
	})
}

func sweepCommand() *cobra.Command {
	var options experiments.SweepOptions
	command := &cobra.Command{
		Use:               "sweep CONFIG",
		Short:             "Run the grid of a config's [sweep] table",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		Example: `  mclnn sweep ablations/width
  mclnn sweep my.toml --seeds 5 --out runs/mine
  mclnn sweep my.toml --seeds 10 --out runs/mine --resume
  mclnn sweep gravity --set 'sweep.data.points=[5, 10, 20]'
  mclnn sweep ablations/width --slurm --sbatch=--time=10 --sbatch=--partition=cpu`,
	}
	flags := command.Flags()
	flags.IntVar(&options.Jobs, "jobs", 0, "how many cells run at once (default: one on each core, or as many as Slurm allows)")
	flags.IntVar(&options.Seeds, "seeds", 0, "also sweep over so many seeds, from the config's on")
	flags.BoolVar(&options.Slurm, "slurm", false, "submit the cells to Slurm as job arrays")
	flags.StringArrayVar(&options.Sbatch, "sbatch", nil, "pass an `option` on to sbatch (repeatable)")
	flags.BoolVar(&options.DryRun, "dry-run", false, "with --slurm, print the scripts and submit nothing")
	flags.IntVar(&options.Cell, "cell", 0, "run only this cell, from 1, of the sweep in --out; with --slurm, submit those from it on")
	flags.BoolVar(&options.Collect, "collect", false, "only write the tables and report of the sweep in --out")
	return experiment(command, &options.Options, func(cmd *cobra.Command, args []string) (*experiments.Result, error) {
		return experiments.Sweep(cmd.Context(), args[0], options)
	})
}
