package experiments

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/slurm"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A grid is the cells of a sweep, in the folder options.Out.
type grid struct {
	source  *config.Source
	options Options
	// dir is where the work goes on. It is locked only by open.
	dir *folder.Folder
	// names are the run folders of the cells.
	names []string

	// These are set by plan. A job on a cluster does without them, since they take time for every cell.
	configs []*config.Config
	// todo lists the cells with work left. The results of the extended ones are for fewer epochs.
	todo, extended []int
}

func newGrid(source *config.Source, options Options) (*grid, error) {
	if _, err := source.Count(); err != nil {
		return nil, err
	}
	options, err := options.prepared(source.Name())
	return &grid{source: source, options: options, dir: folder.At(options.Out)}, err
}

// storedGrid returns the sweep that a folder holds.
func storedGrid(dir *folder.Folder, options Options) (*grid, error) {
	source, err := config.Open(dir.File(folder.Config))
	if err != nil {
		return nil, err
	}
	count, err := source.Count()
	if err != nil {
		return nil, err
	}
	names, err := cellNames(dir, count)
	return &grid{source: source, options: options, dir: dir, names: names}, err
}

// cellPath returns that of a cell's folder, or of a file in it.
func (g *grid) cellPath(i int, file ...string) string {
	return g.dir.File(filepath.Join(g.names[i], filepath.Join(file...)))
}

// plan checks every cell, and finds its folder and whether it has work left. It writes nothing.
func (g *grid) plan(ctx context.Context) (err error) {
	if g.configs, err = g.source.Configs(); err != nil {
		return err
	}
	if err := slurm.CheckIdle(ctx, folder.At(g.options.Out)); err != nil {
		return err
	}
	if g.dir, err = folder.Preview(g.options.Out, g.options.mode()); err != nil {
		return err
	}
	var stored map[string][]storedCell
	if g.resumes() {
		if err = checkGrows(g.dir, g.configs); err == nil {
			stored, err = storedCells(g.dir)
		}
	}
	if err == nil && !g.hasStoredAxes() { // what was begun can always be finished
		err = g.source.CheckEffects(g.configs)
	}
	if err != nil {
		return err
	}
	isEpochs := func(axis config.Axis) bool { return strings.HasSuffix(axis.Key, ".epochs") }
	g.names, g.extended = placeCells(g.configs, stored, slices.ContainsFunc(g.source.Axes, isEpochs))
	for i, c := range g.configs {
		_, isExtended := slices.BinarySearch(g.extended, i)
		if !g.resumes() || isExtended || stateOf(g.cellPath(i), c) != whole {
			g.todo = append(g.todo, i)
		}
	}
	return g.checkData()
}

func (g *grid) resumes() bool { return g.options.Resume && g.dir.Has(folder.Config) }

// hasStoredAxes reports whether the sweep resumes one of the same keys.
func (g *grid) hasStoredAxes() bool {
	stored, err := config.Open(g.dir.File(folder.Config))
	sameKey := func(a, b config.Axis) bool { return a.Key == b.Key }
	return g.resumes() && err == nil && slices.EqualFunc(stored.Axes, g.source.Axes, sameKey)
}

// checkData prepares each cell's tasks, and reads each distinct set of data files. Finished
// cells that are to be kept must have seen the same data.
func (g *grid) checkData() (err error) {
	observed := map[string]*dataset.Observed{}
	for i, c := range g.configs {
		if err := checkInitIsOutside(c, g.options.Out); err != nil {
			return err
		}
		id := observationID(c)
		if !c.FromFiles() {
			_, err = dataset.TasksFor(c)
		} else if observed[id] == nil {
			observed[id], err = dataset.Observe(c, 1)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", g.source.Cell(i).Source.Origin, err)
		}
		if !c.FromFiles() || !g.resumes() {
			continue
		}
		m, err := evaluate.ReadMetrics(g.cellPath(i, folder.Metrics))
		if err == nil && m.Data != nil && !observed[id].HasDigest(m.Data.Digest) {
			return dataChanged(g.options.Out)
		}
	}
	return nil
}

// observationID is the same for configs whose files are read and prepared alike.
func observationID(c *config.Config) string {
	m := c.MCLNN
	id := fmt.Sprint(c.Data, c.Design(0), m.Types, m.Topology, m.Links, m.Fixed, m.Engine, c.Fits())
	for _, kind := range c.Enabled() {
		id += fmt.Sprint(kind, c.Learner(kind).Init, c.Learner(kind).Loss)
	}
	return id
}

// open plans the sweep, takes the folder and stores the config in it.
func (g *grid) open(ctx context.Context) (err error) {
	if err := g.plan(ctx); err != nil {
		return err
	}
	dir, err := folder.Open(g.options.Out, g.options.mode())
	if err != nil {
		return err
	}
	g.dir = dir
	if err = g.begin(); err != nil {
		dir.Close()
	}
	return err
}

// begin claims the cells' folders, and stores their names and the config.
func (g *grid) begin() error {
	for _, i := range g.extended {
		if err := folder.At(g.cellPath(i)).Remove(folder.Metrics); err != nil {
			return err
		}
	}
	claimed := []string{folder.RecipeLocks, folder.Lenders}
	for _, name := range g.names {
		claimed = append(claimed, name+"/")
	}
	if err := g.dir.Claim(claimed...); err != nil {
		return err
	}
	if err := g.dir.WriteBytes(folder.Cells, []byte(strings.Join(g.names, "\n")+"\n")); err != nil {
		return err
	}
	return g.dir.WriteBytes(folder.Config, g.source.TOML())
}

// runCell runs or resumes one cell, and records the cause if it fails.
func (g *grid) runCell(ctx context.Context, i int, options Options) error {
	c, err := g.source.Cell(i).Source.Resolve()
	if err != nil {
		return err
	}
	options = options.within(g.cellPath(i))
	_, err = run(ctx, c, options, &pool{g.dir.Path, g.names[i]})
	if err == nil || ctx.Err() != nil || folder.Has(options.Out, folder.Failure) {
		return err
	}
	// The lock keeps the record out of a folder that another process is using.
	if dir, openErr := folder.Open(options.Out, folder.Resume); openErr == nil {
		defer dir.Close()
		err = errors.Join(err, recordFailure(dir, err))
	}
	return err
}

// results reads how each cell has ended.
func (g *grid) results() []present.Cell {
	results := make([]present.Cell, len(g.names))
	for i, name := range g.names {
		results[i] = resultOf(g.cellPath(i))
		results[i].Folder = name
		for _, value := range g.source.Cell(i).Values {
			results[i].Values = append(results[i].Values, config.Label(value))
		}
	}
	return results
}

func hasNoResult(c present.Cell) bool { return c.Status != present.Done }

// collect writes the tables and the report. If some cells have no result, it
// returns an error beside the result.
func (g *grid) collect(cells []present.Cell) (*Result, error) {
	first, err := g.source.Cell(0).Source.Resolve()
	if err != nil {
		return nil, err
	}
	survey := present.RunSet{Title: "mclnn sweep: " + g.source.Name(), Axes: g.source.Axes, Cells: cells, Style: first.Report}
	summary, err := saveSurvey(g.dir, survey, g.options.Workers)
	if err != nil {
		return nil, err
	}
	result := &Result{Folder: g.options.Out, Report: g.dir.File(folder.Report), Summary: summary}
	missing := slices.DeleteFunc(cells, func(c present.Cell) bool { return !hasNoResult(c) })
	if len(missing) == 0 {
		result.Report = filepath.Join(g.options.Out, folder.Report)
		return result, g.dir.Finish()
	}
	return result, besideEarlierResults(g.dir, fmt.Errorf("%d of %d cells have no result, first %s (%s): "+
		"results.csv lists them, and --resume tries them again",
		len(missing), len(g.names), missing[0].Folder, strings.Trim(missing[0].Status+": "+missing[0].Cause, ": ")))
}

// checkIsStored refuses a config that is not that of the stored sweep.
func (g *grid) checkIsStored(source *config.Source) error {
	if !slices.Equal(source.TOML(), g.source.TOML()) {
		return fault.Input("--cell and --collect work on the sweep as %s has it, and its sweep was another: give that config",
			g.dir.File(folder.Config))
	}
	return nil
}
