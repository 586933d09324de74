package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// withModel runs work on the model that a command's first argument names: a model file, an export or a run folder.
func withModel(work func(cmd *cobra.Command, m *model.Model) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		m, err := model.Load(args[0])
		if err != nil {
			return err
		}
		warnOfPoorFit(m.Training)
		if err := protectInputs(cmd, args[0]); err != nil {
			return err
		}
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

// protectInputs refuses an --out that would overwrite --from, the model, or a file of its run.
func protectInputs(cmd *cobra.Command, modelPath string) error {
	out, _ := cmd.Flags().GetString("out") // empty for a command without one
	from, _ := cmd.Flags().GetString("from")
	target, err := os.Stat(out)
	if err != nil {
		return nil // there is nothing to overwrite
	}
	inputs, run := []string{from, modelPath}, modelPath
	if info, err := os.Stat(modelPath); err == nil && !info.IsDir() && isRun(filepath.Dir(modelPath)) {
		run = filepath.Dir(modelPath)
	}
	for _, name := range []string{"config.toml", "history.csv", "metrics.json", "checkpoint.bin", "report.html",
		"mclnn.json", "baseline.json", "original_lnn.json", "neural_ode.json"} {
		inputs = append(inputs, filepath.Join(run, name))
	}
	for _, input := range inputs {
		if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
			return fault.Input("--out %s is an input, or part of the run: choose another name", out)
		}
	}
	return nil
}

func isRun(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, "checkpoint.bin"))
	return err == nil
}
