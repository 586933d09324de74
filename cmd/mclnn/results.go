package main

import (
	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/experiments"
)

func evaluateCommand() *cobra.Command {
	var options experiments.Options
	command := &cobra.Command{
		Use:   "evaluate FOLDER",
		Short: "Judge the trained models of a run or sweep anew",
		Args:  cobra.ExactArgs(1),
		Long: "Judge the trained models of a run or a sweep anew, with no training, and write a new folder\n" +
			"of the same kind. --set takes the keys of [evaluation], [larger_system] and [report].",
		Example: "  mclnn evaluate runs/width --set evaluation.frames=2000 --out runs/width_long",
	}
	return withOutputFolder(command, &options, func(cmd *cobra.Command, args []string) (*experiments.Result, error) {
		return experiments.Evaluate(cmd.Context(), args[0], options)
	})
}

func reportCommand() *cobra.Command {
	var options experiments.Options
	command := &cobra.Command{
		Use:   "report FOLDER...",
		Short: "Put finished runs and sweeps into one table, with figures",
		Args:  cobra.MinimumNArgs(1),
		Long: "Put the runs of finished folders into one table of the settings that differ, and write it with\n" +
			"figures as HTML, Markdown, CSV, LaTeX and PDF. --set takes the keys of [report].",
		Example: `  mclnn report runs/width runs/depth --out runs/both
  mclnn report runs/width --set 'report.metrics=["force_error"]' --set report.width=3.3 --out runs/paper`,
	}
	return withOutputFolder(command, &options, func(_ *cobra.Command, args []string) (*experiments.Result, error) {
		return experiments.Report(args, options)
	})
}
