package experiments

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A suite is built-in configs that are run together, and share a report.
type suite struct {
	// name is that of the default folder, and prefix that of the configs' folder.
	name, prefix string
	tasks        []string
	// sweepsWidths says that the first task also gives the table of widths.
	sweepsWidths bool
	// report writes the tables and the report, and returns the summary.
	report func(dir *folder.Folder, trials []*trial, workers int) (string, error)
}

var (
	paperTasks     = []string{"linear_spring", "nonlinear_spring", "gravity"}
	benchmarkTasks = []string{"spring", "spring_drag", "pendulum", "chain_pendulum", "two_body", "three_body"}
)

// Reproduce runs every experiment of the paper: with BFGS, or if exact is set,
// with the paper's 100,000 epochs of Adam. Options.Set applies to each.
func Reproduce(ctx context.Context, exact bool, options Options) (*Result, error) {
	return ReproduceSeeds(ctx, exact, 1, options)
}

// ReproduceSeeds is Reproduce for so many seeds, from the paper's on. It reports medians and ranges
// over them. A resume has the seeds that it had before, or more if seeds says so.
func ReproduceSeeds(ctx context.Context, exact bool, seeds int, options Options) (*Result, error) {
	paper := suite{name: "reproduce", tasks: paperTasks, sweepsWidths: true, report: reportPaper}
	if exact {
		paper.name, paper.prefix = "reproduce-exact", "paper/"
	}
	return paper.run(ctx, seeds, options)
}

// ReproduceBenchmarks is ReproduceSeeds for the tasks and baselines of later papers.
func ReproduceBenchmarks(ctx context.Context, seeds int, options Options) (*Result, error) {
	return suite{name: "benchmarks", prefix: "benchmarks/", tasks: benchmarkTasks, report: reportBenchmarks}.run(ctx, seeds, options)
}

func (s suite) run(ctx context.Context, seeds int, options Options) (*Result, error) {
	options, err := options.prepared(s.name)
	if err != nil {
		return nil, err
	}
	if options.Resume && seeds > 0 {
		seeds = max(seeds, s.seedsIn(folder.At(options.Out)))
	}
	trials, err := s.planTrials(seeds, options)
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
	if len(dir.Parts()) > 0 && s.seedsIn(dir) == 0 {
		return nil, fault.Input("%s holds a reproduction of other tasks: choose another --out", dir.Path)
	}
	for _, t := range trials {
		if err := t.claim(dir); err != nil {
			return nil, err
		}
	}
	if err := runTrials(ctx, trials, options); err != nil {
		return nil, besideEarlierResults(dir, err)
	}
	summary, err := s.report(dir, trials, options.Workers)
	if err == nil {
		err = dir.Finish()
	}
	if err != nil {
		return nil, err
	}
	return &Result{Folder: options.Out, Report: filepath.Join(options.Out, folder.Report), Summary: summary}, nil
}

// seedsIn counts the seeds of the reproduction in a folder.
func (s suite) seedsIn(dir *folder.Folder) (count int) {
	for _, part := range dir.Parts() {
		if task, _, _ := strings.Cut(strings.TrimSuffix(part, "/"), "."); task == s.tasks[0] {
			count++
		}
	}
	return count
}

// claim takes the trial's folders in that of the reproduction.
func (t *trial) claim(dir *folder.Folder) error {
	t.parent = dir.Path
	var parts []string
	for _, name := range t.names {
		parts = append(parts, name+t.suffix+"/")
	}
	if t.widths != nil {
		parts = append(parts, "width"+t.suffix+"/")
	}
	return dir.Claim(parts...)
}

// A trial is a suite with one seed.
type trial struct {
	// Its folders are in parent, and suffix ends their names. The first seed has none.
	parent, suffix string
	// names are those of the tasks' folders.
	names  []string
	tasks  []*config.Config
	widths *config.Source // or nil

	outcomes []*evaluate.Outcome
	cells    []present.Cell
}

// planTrials resolves everything before any work starts.
func (s suite) planTrials(count int, options Options) (trials []*trial, err error) {
	first, err := builtIn(s.prefix+s.tasks[0], options.Set...)
	if err != nil {
		return nil, err
	}
	seeds, err := first.Seeds(count)
	if err != nil {
		return nil, err
	}
	for i, seed := range seeds {
		t, err := s.planTrial(append(slices.Clip(options.Set), fmt.Sprint("seed=", seed)))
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

func (s suite) planTrial(set []string) (t *trial, err error) {
	t = &trial{names: s.tasks}
	for _, task := range s.tasks {
		source, err := builtIn(s.prefix+task, set...)
		if err != nil {
			return nil, err
		}
		c, err := source.Resolve()
		if err != nil {
			return nil, err
		}
		t.tasks = append(t.tasks, c)
	}
	if !s.sweepsWidths {
		return t, nil
	}
	var hidden []string
	for _, row := range present.PaperWidths {
		hidden = append(hidden, row.Hidden)
	}
	set = slices.Concat([]string{"mclnn.engine=auto"}, set) // as in every ablation
	set = append(set, "name=width", "mclnn.enabled=true", "baseline.enabled=false", "mclnn.stop_loss=1e-8")
	set = append(set, "sweep.mclnn.hidden=["+strings.Join(hidden, ", ")+"]")
	t.widths, err = builtIn(s.prefix+s.tasks[0], set...)
	return t, err
}

// A job is a run or a sweep of a trial.
type job struct {
	seed int
	do   func(context.Context, Options) error
}

// runTrials takes the jobs of one seed in turn, each on all cores and with its own progress.
// Those of several seeds get a core each, which uses the cores better.
func runTrials(ctx context.Context, trials []*trial, options Options) error {
	var jobs []job
	for _, t := range trials {
		jobs = append(jobs, t.jobs()...)
	}
	if len(trials) == 1 {
		for _, j := range jobs {
			if err := j.do(ctx, options); err != nil {
				return err
			}
		}
		return nil
	}
	failures := make([]error, len(jobs))
	runSideBySide(ctx, options, 0, Progress{Task: "runs", Total: len(jobs)}, func(i int, quiet Options) (complaint string) {
		if failures[i] = jobs[i].do(ctx, quiet); failures[i] != nil {
			return fmt.Sprint("a run of seed ", jobs[i].seed, " failed")
		}
		return ""
	})
	if ctx.Err() != nil {
		return interrupted(ctx, options.Out)
	}
	return cmp.Or(failures...)
}

// jobs may run at once, since each fills its own part of the trial.
func (t *trial) jobs() (jobs []job) {
	seed := t.tasks[0].Seed
	t.outcomes = make([]*evaluate.Outcome, len(t.tasks))
	for i := range t.tasks {
		jobs = append(jobs, job{seed, func(ctx context.Context, options Options) error { return t.runTask(ctx, i, options) }})
	}
	if t.widths != nil {
		jobs = append(jobs, job{seed, t.sweepWidths})
	}
	return jobs
}

func (t *trial) within(name string, options Options) Options {
	return options.within(filepath.Join(t.parent, name+t.suffix))
}

func (t *trial) runTask(ctx context.Context, i int, options Options) (err error) {
	if t.outcomes[i], err = run(ctx, t.tasks[i], t.within(t.names[i], options), nil); err != nil {
		return err
	}
	if failures := present.Failures(&t.outcomes[i].Metrics); failures != nil { // the comparisons need every model
		return fmt.Errorf("%s: %s", t.tasks[i].Name, failures[0])
	}
	return nil
}

func (t *trial) sweepWidths(ctx context.Context, options Options) error {
	widths, err := newGrid(t.widths, t.within("width", options))
	if err != nil {
		return err
	}
	_, err = widths.runHere(ctx, 0)
	t.cells = widths.results()
	return err
}
