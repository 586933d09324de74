package experiments

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// SweepOptions say where the cells of a sweep run. By default they all run here.
type SweepOptions struct {
	Options
	// Jobs is how many cells run at once. Zero means one on each core.
	Jobs int
	// Seeds, if positive, also sweeps over so many seeds, from the config's on.
	Seeds int

	// Slurm submits the cells to a cluster, with the given options for sbatch. The
	// jobs call the running program, which must be the mclnn command.
	Slurm  bool
	Sbatch []string
	// DryRun returns Slurm's scripts as the Summary, and writes nothing.
	DryRun bool

	// Cell, counted from 1, runs only that cell of the sweep in Out. Collect only
	// gathers the results there. The cluster's jobs use these two.
	Cell    int
	Collect bool
}

// Sweep runs every combination in a config's [sweep] table. A failed cell does
// not stop the others; Sweep then returns an error beside the result.
func Sweep(ctx context.Context, configName string, options SweepOptions) (*Result, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	source, err := open(configName, options.Set)
	if err == nil {
		err = options.addSeeds(source)
	}
	if err != nil {
		return nil, err
	}
	g, err := newGrid(source, options.Options)
	if err == nil && (options.Cell > 0 || options.Collect) {
		_, err = g.compare()
	}
	switch {
	case err != nil:
		return nil, err
	case options.Slurm:
		return g.submit(ctx, options.Sbatch, options.DryRun)
	case options.Cell > len(g.cells):
		return nil, fault.Input("--cell must be from 1 to %d", len(g.cells))
	case options.Cell > 0:
		return &Result{Folder: g.path(cellName(options.Cell - 1))}, g.runCell(ctx, options.Cell-1, g.options)
	case options.Collect:
		return g.collectAlone()
	}
	return g.runHere(ctx, options.Jobs)
}

func (o SweepOptions) check() error {
	switch part := o.Cell != 0 || o.Collect; {
	case o.Jobs < 0 || o.Cell < 0:
		return fault.Input("--jobs and --cell must be positive")
	case !o.Slurm && (o.DryRun || o.Sbatch != nil):
		return fault.Input("--dry-run and --sbatch need --slurm")
	case part && (o.Slurm || (o.Cell != 0 && o.Collect) || !folder.At(o.Out).Has(folder.Config)):
		return fault.Input("--cell and --collect each stand alone, and need the folder of a sweep as --out")
	}
	return nil
}

// addSeeds sweeps over the seeds that the options ask for. A resume that asks for none keeps those that it had.
func (o SweepOptions) addSeeds(source *config.Source) error {
	isSeed := func(axis config.Axis) bool { return axis.Key == "seed" }
	switch {
	case o.Seeds != 0:
		return source.SweepSeeds(o.Seeds)
	case !o.Resume || slices.ContainsFunc(source.Axes, isSeed):
		return nil
	}
	dir := folder.At(cmp.Or(o.Out, folder.Choose(source.Name(), folder.Resume)))
	stored, err := config.Open(dir.File(folder.Config))
	if err != nil { // the resume reports that, if it matters
		return nil
	}
	if i := slices.IndexFunc(stored.Axes, isSeed); i >= 0 {
		return source.SweepSeeds(len(stored.Axes[i].Values))
	}
	return nil
}

// collectAlone is collect for a process that has not opened the folder. It needs the lock only to replace earlier results.
func (g *grid) collectAlone() (*Result, error) {
	if !g.dir.IsReplacement() || len(g.unfinished()) > 0 {
		return g.collect()
	}
	dir, err := folder.Open(g.options.Out, folder.Resume)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	g.workIn(dir)
	return g.collect()
}

func (g *grid) runHere(ctx context.Context, jobs int) (*Result, error) {
	dir, err := g.open()
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	g.warnOfTape()
	todo := g.unfinished()
	progress := Progress{Task: g.source.Name() + ": cells", Done: len(g.cells) - len(todo), Total: len(g.cells)}
	runSideBySide(ctx, g.options, jobs, progress, func(task int, quiet Options) (complaint string) {
		if err := g.runCell(ctx, todo[task], quiet); err != nil {
			return fmt.Sprintf("%s failed: %v", cellName(todo[task]), err)
		}
		return ""
	})
	if ctx.Err() != nil {
		return nil, interrupted(ctx, dir.Out)
	}
	return g.collect()
}

func interrupted(ctx context.Context, dir string) error {
	return fmt.Errorf("%w; %s keeps what is done: add --resume to continue", ctx.Err(), dir)
}

// runSideBySide calls do for each task that the progress still lacks, jobs at once, or for 0 one on
// each core. A task gets its share of the cores, and reports nothing but a complaint if it fails.
func runSideBySide(
	ctx context.Context, options Options, jobs int, progress Progress, do func(task int, quiet Options) (complaint string),
) {
	tasks := progress.Total - progress.Done
	jobs = max(1, min(cmp.Or(jobs, options.Workers), tasks))
	quiet := options
	quiet.Workers = max(1, options.Workers/jobs)
	quiet.Progress, quiet.Log = func(Progress) {}, func(string) {}
	progress.Finished = tasks == 0
	options.Progress(progress)

	var reporting sync.Mutex
	var group errgroup.Group
	group.SetLimit(jobs)
	for task := range tasks {
		group.Go(func() error {
			if ctx.Err() != nil {
				return nil
			}
			complaint := do(task, quiet)
			reporting.Lock()
			defer reporting.Unlock()
			if complaint != "" && ctx.Err() != nil {
				return nil
			}
			if complaint != "" {
				options.Log(complaint)
			}
			progress.Done++
			progress.Finished = progress.Done == progress.Total
			options.Progress(progress)
			return nil
		})
	}
	_ = group.Wait() // no task returns an error: the group only limits the jobs
}
