package experiments

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// SweepOptions say where the cells of a sweep run. By default they all run here.
type SweepOptions struct {
	Options
	// Jobs is how many cells run at once. Zero means one on each core, or with Slurm as many as it allows.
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
	// gathers the results there. The cluster's jobs use these two. With Slurm, the cells from Cell on are submitted.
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
	switch {
	case err != nil:
		return nil, err
	case options.Slurm:
		return g.submit(ctx, options)
	case options.Cell > 0 || options.Collect:
		return g.runPart(ctx, options.Cell)
	}
	return g.runHere(ctx, options.Jobs)
}

// runPart does what one job on a cluster does: it runs a cell, or for 0 collects the results.
func (g *grid) runPart(ctx context.Context, cell int) (*Result, error) {
	stored, err := storedGrid(g.dir, g.options)
	if err == nil {
		err = stored.checkIsStored(g.source)
	}
	switch {
	case err != nil:
		return nil, err
	case cell > len(stored.names):
		return nil, fault.Input("--cell must be from 1 to %d", len(stored.names))
	case cell > 0:
		return &Result{Folder: stored.cellPath(cell - 1)}, stored.runCell(ctx, cell-1, g.options)
	}
	return stored.collectAlone()
}

func (o SweepOptions) check() error {
	switch part := o.Cell != 0 || o.Collect; {
	case o.Jobs < 0 || o.Cell < 0:
		return fault.Input("--jobs and --cell must be positive")
	case !o.Slurm && (o.DryRun || o.Sbatch != nil):
		return fault.Input("--dry-run and --sbatch need --slurm")
	case part && ((o.Collect && (o.Slurm || o.Cell != 0)) || !folder.At(o.Out).Has(folder.Config)):
		return fault.Input("--collect stands alone, and it and --cell need the folder of a sweep as --out")
	}
	return nil
}

// addSeeds sweeps over the seeds that the options ask for. A resume keeps those that it had, and counts on from them.
func (o SweepOptions) addSeeds(source *config.Source) error {
	var seeds []any
	if o.Resume {
		dir := folder.At(cmp.Or(o.Out, folder.Choose(source.Name(), folder.Resume)))
		if stored, err := config.Open(dir.File(folder.Config)); err == nil { // the resume reports an error, if it matters
			seeds = stored.SweptSeeds()
		}
	}
	switch {
	case o.Seeds != 0:
		return source.SweepSeeds(o.Seeds, seeds)
	case seeds != nil && source.SweptSeeds() == nil && !slices.ContainsFunc(o.Set, setsSeed):
		return source.SweepSeeds(len(seeds), seeds)
	}
	return nil
}

func setsSeed(assignment string) bool { return strings.HasPrefix(assignment, "seed=") }

// collectAlone is collect for a process that has not opened the folder. It needs the lock only to replace earlier results.
func (g *grid) collectAlone() (*Result, error) {
	cells := g.results()
	if !g.dir.IsReplacement() || slices.ContainsFunc(cells, hasNoResult) {
		return g.collect(cells)
	}
	dir, err := folder.Open(g.options.Out, folder.Resume)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	g.dir = dir
	return g.collect(cells)
}

func (g *grid) runHere(ctx context.Context, jobs int) (*Result, error) {
	return g.runEach(ctx, jobs, g.runCell)
}

// runEach opens the sweep, does the work of each cell that has any left, and collects the results.
func (g *grid) runEach(ctx context.Context, jobs int, work func(ctx context.Context, cell int, quiet Options) error) (*Result, error) {
	if err := g.open(ctx); err != nil {
		return nil, err
	}
	defer g.dir.Close()
	if slices.ContainsFunc(g.configs, onTape) { // the cells themselves log nothing
		g.options.Log(tapeWarning)
	}
	progress := Progress{Task: g.source.Name() + ": cells", Done: len(g.names) - len(g.todo), Total: len(g.names)}
	runSideBySide(ctx, g.options, jobs, progress, func(task int, quiet Options) (complaint string) {
		if err := work(ctx, g.todo[task], quiet); err != nil {
			return fmt.Sprintf("%s failed: %v", g.names[g.todo[task]], err)
		}
		return ""
	})
	if ctx.Err() != nil {
		return nil, interrupted(ctx, g.dir.Out)
	}
	return g.collect(g.results())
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
	quiet.Progress, quiet.Announce, quiet.Log = func(Progress) {}, func(string) {}, func(string) {}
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
