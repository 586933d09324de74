package experiments

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// paperTasks name the built-in configs. The first also gives the width table.
var paperTasks = []string{"linear_spring", "nonlinear_spring", "gravity"}

// Reproduce runs every experiment of the paper: with BFGS, or if exact is set,
// with the paper's 100,000 epochs of Adam. Options.Set applies to each.
func Reproduce(ctx context.Context, exact bool, options Options) (*Result, error) {
	name, prefix := "reproduce", ""
	if exact {
		name, prefix = "reproduce-exact", "paper/"
	}
	options, err := options.prepared(name)
	if err != nil {
		return nil, err
	}
	tasks, widths, err := planReproduction(prefix, options)
	if err != nil {
		return nil, err
	}
	dir, err := folder.Open(options.Out, options.mode())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	if dir.Has(folder.Config) {
		return nil, fault.Input("%s holds a run or a sweep, not a reproduction: choose another --out", dir.Path)
	}
	outcomes := make([]*evaluate.Outcome, len(tasks))
	for i, c := range tasks {
		if outcomes[i], err = run(ctx, c, options.within(dir.File(paperTasks[i]))); err != nil {
			return nil, err
		}
	}
	if _, err := widths.runHere(ctx, 0); err != nil {
		return nil, err
	}
	cells := widths.results()
	page, err := present.Paper(outcomes, cells)
	if err != nil {
		return nil, err
	}
	comparison := present.Comparison(outcomes...)
	widthTable, _ := present.Widths(cells)
	summary := strings.Join([]string{
		present.Training(outcomes...).Text(), widthTable.Text(), present.Starts(outcomes...).Text(), comparison.Text(),
	}, "\n")
	writeCSV := func(w io.Writer) error { return text.WriteCSV(w, comparison.Rows...) }
	err = errors.Join(saveResults(dir.Path, comparison, writeCSV), page.Save(dir.Path, options.Workers))
	return &Result{Folder: dir.Path, Report: dir.File(folder.Report), Summary: summary}, err
}

// planReproduction resolves everything before any work starts.
func planReproduction(prefix string, options Options) (tasks []*config.Config, widths *grid, err error) {
	builtIn := func(task string, set ...string) (*config.Source, error) {
		content, err := configs.Text(prefix + task)
		if err != nil {
			return nil, err
		}
		source, err := config.Parse(prefix+task, content)
		if err != nil {
			return nil, err
		}
		return source, source.Set(slices.Concat(options.Set, set)...)
	}
	for _, task := range paperTasks {
		source, err := builtIn(task)
		if err != nil {
			return nil, nil, err
		}
		if len(source.Axes) > 0 {
			return nil, nil, fault.Input("reproduce takes no sweep keys: use mclnn sweep")
		}
		c, err := source.Resolve()
		if err != nil {
			return nil, nil, err
		}
		tasks = append(tasks, c)
	}
	var hidden []string
	for _, row := range present.PaperWidths {
		hidden = append(hidden, row.Hidden)
	}
	axis := "sweep.mclnn.hidden=[" + strings.Join(hidden, ", ") + "]"
	source, err := builtIn(paperTasks[0], "name=width", "baseline.enabled=false", "mclnn.stop_loss=1e-8", axis)
	if err != nil {
		return nil, nil, err
	}
	widths, err = newGrid(source, options.within(filepath.Join(options.Out, "width")))
	return tasks, widths, err
}
