package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// paperTasks name the built-in configs. The first also gives the width table.
var paperTasks = []string{"linear_spring", "nonlinear_spring", "gravity"}

// Reproduce runs every experiment of the paper: with BFGS, or if exact is set,
// with the paper's 100,000 epochs of Adam. Options.Set applies to each.
func Reproduce(ctx context.Context, exact bool, options Options) (*Result, error) {
	return ReproduceSeeds(ctx, exact, 1, options)
}

// ReproduceSeeds is Reproduce for so many seeds, from the paper's on. It reports medians and ranges
// over them. A resume has the seeds that it had before, or more if seeds says so.
func ReproduceSeeds(ctx context.Context, exact bool, seeds int, options Options) (*Result, error) {
	name, prefix := "reproduce", ""
	if exact {
		name, prefix = "reproduce-exact", "paper/"
	}
	options, err := options.prepared(name)
	if err != nil {
		return nil, err
	}
	if options.Resume && seeds > 0 {
		seeds = max(seeds, seedsIn(folder.At(options.Out)))
	}
	trials, err := planTrials(prefix, seeds, options)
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
	for _, t := range trials {
		if err := t.claim(dir); err != nil {
			return nil, err
		}
	}
	if err := runTrials(ctx, trials, options); err != nil {
		return nil, besideEarlierResults(dir, err)
	}
	summary, err := reportTrials(dir, trials, options.Workers)
	if err == nil {
		err = dir.Finish()
	}
	if err != nil {
		return nil, err
	}
	return &Result{Folder: options.Out, Report: filepath.Join(options.Out, folder.Report), Summary: summary}, nil
}

// seedsIn counts the seeds of the reproduction in a folder.
func seedsIn(dir *folder.Folder) (count int) {
	for _, part := range dir.Parts() {
		if strings.HasPrefix(part, paperTasks[0]) {
			count++
		}
	}
	return count
}

// claim takes the trial's folders in that of the reproduction.
func (t *trial) claim(dir *folder.Folder) error {
	t.parent = dir.Path
	var parts []string
	for _, name := range append(slices.Clip(paperTasks), "width") {
		parts = append(parts, name+t.suffix+"/")
	}
	return dir.Claim(parts...)
}

// A trial is the paper's experiments with one seed.
type trial struct {
	// Its folders are in parent, and suffix ends their names. The first seed has none.
	parent, suffix string
	tasks          []*config.Config
	widths         *config.Source

	outcomes []*evaluate.Outcome
	cells    []present.Cell
}

// planTrials resolves everything before any work starts.
func planTrials(prefix string, count int, options Options) (trials []*trial, err error) {
	first, err := builtIn(prefix+paperTasks[0], options.Set...)
	if err != nil {
		return nil, err
	}
	seeds, err := first.Seeds(count)
	if err != nil {
		return nil, err
	}
	for i, seed := range seeds {
		t, err := planTrial(prefix, append(slices.Clip(options.Set), fmt.Sprint("seed=", seed)))
		if err != nil {
			return nil, err
		}
		if i > 0 {
			t.suffix = fmt.Sprint(".seed-", seed)
		}
		trials = append(trials, t)
	}
	if len(first.Axes) > 0 {
		return nil, fault.Input("reproduce takes no sweep keys: use mclnn sweep, or --seeds")
	}
	return trials, nil
}

func builtIn(name string, set ...string) (*config.Source, error) {
	content, err := configs.Text(name)
	if err != nil {
		return nil, err
	}
	source, err := config.Parse(name, content)
	if err != nil {
		return nil, err
	}
	return source, source.Set(set...)
}

func planTrial(prefix string, set []string) (t *trial, err error) {
	t = new(trial)
	for _, task := range paperTasks {
		source, err := builtIn(prefix+task, set...)
		if err != nil {
			return nil, err
		}
		c, err := source.Resolve()
		if err != nil {
			return nil, err
		}
		t.tasks = append(t.tasks, c)
	}
	var hidden []string
	for _, row := range present.PaperWidths {
		hidden = append(hidden, row.Hidden)
	}
	set = slices.Concat([]string{"mclnn.engine=auto"}, set) // as in every ablation
	set = append(set, "name=width", "mclnn.enabled=true", "baseline.enabled=false", "mclnn.stop_loss=1e-8")
	set = append(set, "sweep.mclnn.hidden=["+strings.Join(hidden, ", ")+"]")
	t.widths, err = builtIn(prefix+paperTasks[0], set...)
	return t, err
}

// runTrials gives each core a seed of its own, which uses the cores better than one seed can. The
// seeds that are left over run one after another, each on all cores.
func runTrials(ctx context.Context, trials []*trial, options Options) error {
	together := len(trials) - len(trials)%options.Workers
	if len(trials) == 1 { // alone, a trial can show the progress of each model
		together = 0
	} else if together == 0 {
		together = len(trials)
	}
	failures := make([]error, together)
	if together > 0 {
		progress := Progress{Task: "seeds", Total: together}
		runSideBySide(ctx, options, 0, progress, func(i int, quiet Options) (complaint string) {
			if failures[i] = trials[i].run(ctx, quiet); failures[i] != nil {
				return fmt.Sprint("seed ", trials[i].tasks[0].Seed, " failed")
			}
			return ""
		})
		if ctx.Err() != nil {
			return interrupted(ctx, options.Out)
		}
	}
	err := cmp.Or(failures...)
	for _, t := range trials[together:] {
		if err == nil {
			err = t.run(ctx, options)
		}
	}
	return err
}

func (t *trial) run(ctx context.Context, options Options) error {
	within := func(name string) Options { return options.within(filepath.Join(t.parent, name+t.suffix)) }
	for i, c := range t.tasks {
		outcome, err := run(ctx, c, within(paperTasks[i]), nil)
		if err != nil {
			return err
		}
		if failures := present.Failures(&outcome.Metrics); failures != nil { // the paper's comparisons need every model
			return fmt.Errorf("%s: %s", c.Name, failures[0])
		}
		t.outcomes = append(t.outcomes, outcome)
	}
	widths, err := newGrid(t.widths, within("width"))
	if err != nil {
		return err
	}
	_, err = widths.runHere(ctx, 0)
	t.cells = widths.results()
	return err
}

// reportTrials writes the tables and the report, and returns the summary.
func reportTrials(dir *folder.Folder, trials []*trial, workers int) (string, error) {
	tasks := make([]present.Seeds, len(paperTasks))
	var cells []present.Cell
	for _, t := range trials {
		for i, outcome := range t.outcomes {
			tasks[i] = append(tasks[i], outcome)
		}
		cells = append(cells, t.cells...)
	}
	page, err := present.Paper(tasks, cells)
	if err != nil {
		return "", err
	}
	comparison := present.Comparison(tasks...)
	widthTable, _ := present.Widths(cells)
	summary := strings.Join([]string{
		present.Training(tasks...).Text(), widthTable.Text(), present.Starts(tasks...).Text(), comparison.Text(),
		present.SeedsFinding(tasks[0]) + "\n",
	}, "\n")
	writeCSV := func(w io.Writer) error { return text.WriteCSV(w, present.ComparisonBySeed(tasks...).Rows...) }
	inches := trials[0].tasks[0].Report.Inches()
	return summary, errors.Join(
		saveResults(dir, comparison, inches, writeCSV), savePaper(dir, tasks, widthTable, inches), page.Save(dir, inches, workers))
}

// savePaper writes the paper's figures and its table, by their numbers.
func savePaper(dir *folder.Folder, tasks []present.Seeds, widths report.Table, inches float64) error {
	figures, err := present.PaperFigures(tasks)
	for _, f := range figures {
		err = errors.Join(err, dir.Write(folder.Paper+"/"+f.Name+".pdf", func(w io.Writer) error { return f.WritePDF(w, inches) }))
	}
	return errors.Join(err, dir.WriteBytes(folder.Paper+"/table_1.tex", []byte(widths.LaTeX(inches))))
}
