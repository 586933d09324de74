package experiments

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// A grid is the cells of a sweep, in the folder options.Out.
type grid struct {
	source  *config.Source
	cells   []config.Cell
	options Options
	// dir is where the work goes on. It is locked only by open.
	dir  *folder.Folder
	pool *pool
}

func newGrid(source *config.Source, options Options) (*grid, error) {
	cells, err := source.Cells()
	if err != nil {
		return nil, err
	}
	options, err = options.prepared(source.Name())
	g := &grid{source: source, cells: cells, options: options}
	g.workIn(folder.At(options.Out))
	return g, err
}

func (g *grid) workIn(dir *folder.Folder) { g.dir, g.pool = dir, newPool(dir.Path, g.cells) }

func cellName(i int) string { return fmt.Sprintf("cell-%04d", i+1) }

func (g *grid) path(names ...string) string { return g.dir.File(filepath.Join(names...)) }

// check resolves every cell, and reads each distinct set of data files. Finished
// cells that are to be kept must have seen the same data.
func (g *grid) check() error {
	observed := map[string]*dataset.Observed{}
	for i, cell := range g.cells {
		c, err := cell.Source.Resolve()
		if err != nil {
			return err
		}
		if err := checkInitIsOutside(c, g.options.Out); err != nil {
			return err
		}
		if !c.FromFiles() {
			if _, err := dataset.LessonsFor(c); err != nil {
				return fmt.Errorf("%s: %w", cell.Source.Origin, err)
			}
			continue
		}
		id := observationID(c)
		if observed[id] == nil {
			if observed[id], err = dataset.Observe(c, 1); err != nil {
				return fmt.Errorf("%s: %w", cell.Source.Origin, err)
			}
		}
		m, err := evaluate.ReadMetrics(g.path(cellName(i), folder.Metrics))
		if g.options.Resume && err == nil && m.Data != nil && !observed[id].HasDigest(m.Data.Digest) {
			return dataChanged(g.options.Out)
		}
	}
	if g.options.Resume && g.dir.Has(folder.Config) { // what was begun can always be finished
		return nil
	}
	return g.source.CheckEffects(g.cells)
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

// warnOfTape warns once if any cell uses the slow tape engine, since the cells themselves log nothing.
func (g *grid) warnOfTape() {
	for _, cell := range g.cells {
		if c, err := cell.Source.Resolve(); err == nil && onTape(c) {
			g.options.Log(tapeWarning)
			return
		}
	}
}

// open checks the cells, takes the folder and stores the config in it.
func (g *grid) open() (*folder.Folder, error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	dir, err := folder.Open(g.options.Out, g.options.mode())
	if err != nil {
		return nil, err
	}
	g.workIn(dir)
	if err := g.begin(); err != nil {
		dir.Close()
		return nil, err
	}
	return dir, nil
}

// begin stores the config, and claims the cells' folders.
func (g *grid) begin() error {
	if g.dir.Has(folder.Config) {
		if err := g.reopen(); err != nil {
			return err
		}
	}
	names := []string{folder.RecipeLocks}
	for i := range g.cells {
		names = append(names, cellName(i)+"/")
	}
	if err := g.dir.Claim(names...); err != nil {
		return err
	}
	return g.dir.WriteBytes(folder.Config, g.source.TOML())
}

// compare refuses a sweep that is not the one in the folder, and returns the cells
// that now have more epochs.
func (g *grid) compare() (extended []int, err error) {
	stored, err := config.Open(g.path(folder.Config))
	if err != nil {
		return nil, err
	}
	if was, is := describeAxes(stored), describeAxes(g.source); was != is {
		return nil, fault.Input("cannot resume %s: its sweep was {%s} and is now {%s}: "+
			"undo that, or choose another --out", g.dir.Path, was, is)
	}
	earlier, err := stored.Cells()
	if err != nil {
		return nil, err
	}
	for i, cell := range g.cells {
		c, err := cell.Source.Resolve()
		if err != nil {
			return nil, err
		}
		before, err := earlier[i].Source.Resolve()
		if err != nil {
			return nil, err
		}
		moreEpochs, err := continues(g.dir.Path, c, before)
		if err != nil {
			return nil, err
		}
		if moreEpochs {
			extended = append(extended, i)
		}
	}
	return extended, nil
}

// reopen makes the cells that now have more epochs count as unfinished.
func (g *grid) reopen() error {
	extended, err := g.compare()
	for _, i := range extended {
		if err := folder.At(g.path(cellName(i))).Remove(folder.Metrics); err != nil {
			return err
		}
	}
	return err
}

func describeAxes(source *config.Source) string {
	var axes []string
	for _, axis := range source.Axes {
		described := axis.Key + " = " + text.Literal(axis.Values)
		if axis.Linked {
			described = "and with it " + described
		}
		axes = append(axes, described)
	}
	return strings.Join(axes, ", ")
}

// unfinished returns the indices of the cells that have no result yet.
func (g *grid) unfinished() (indices []int) {
	for i := range g.cells {
		if !folder.Has(g.path(cellName(i)), folder.Metrics) {
			indices = append(indices, i)
		}
	}
	return indices
}

// runCell runs or resumes one cell, and records the cause if it fails.
func (g *grid) runCell(ctx context.Context, i int, options Options) error {
	c, err := g.cells[i].Source.Resolve()
	if err != nil {
		return err
	}
	options = options.within(g.path(cellName(i)))
	_, err = run(ctx, c, options, g.pool)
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
	results := make([]present.Cell, len(g.cells))
	for i, cell := range g.cells {
		r := present.Cell{Folder: cellName(i), Status: present.Pending}
		for _, value := range cell.Values {
			r.Values = append(r.Values, config.Label(value))
		}
		metrics, err := evaluate.ReadMetrics(g.path(r.Folder, folder.Metrics))
		if err == nil {
			r.Status, r.Metrics = present.Done, metrics
		} else if !errors.Is(err, os.ErrNotExist) {
			r.Status, r.Cause = present.Failed, err.Error()
		} else if cause, err := os.ReadFile(g.path(r.Folder, folder.Failure)); err == nil {
			r.Status, r.Cause = present.Failed, strings.TrimSpace(string(cause))
		}
		results[i] = r
	}
	return results
}

// collect writes the tables and the report. If some cells have no result, it
// returns an error beside the result.
func (g *grid) collect() (*Result, error) {
	cells := g.results()
	summary := present.Summary(g.source.Axes, cells)
	page := present.Sweep(g.source.Name(), g.source.Axes, cells)
	writeCSV := func(w io.Writer) error { return present.WriteResults(w, g.source.Axes, cells) }
	err := errors.Join(saveResults(g.dir, summary, writeCSV), page.Save(g.dir, g.options.Workers))
	if err != nil {
		return nil, err
	}
	result := &Result{Folder: g.options.Out, Report: g.path(folder.Report), Summary: summary.Text()}
	missing := slices.DeleteFunc(cells, func(c present.Cell) bool { return c.Status == present.Done })
	if len(missing) == 0 {
		result.Report = filepath.Join(g.options.Out, folder.Report)
		return result, g.dir.Finish()
	}
	first := missing[0]
	return result, besideEarlierResults(g.dir, fmt.Errorf("%d of %d cells have no result, first %s (%s): "+
		"results.csv lists them, and --resume tries them again",
		len(missing), len(g.cells), first.Folder, strings.Trim(first.Status+": "+first.Cause, ": ")))
}

// saveResults writes an experiment's main table as Markdown and as LaTeX, and its data as CSV.
func saveResults(dir *folder.Folder, table report.Table, writeCSV func(io.Writer) error) error {
	return errors.Join(
		dir.Write(folder.Results+".csv", writeCSV),
		dir.WriteBytes(folder.Results+".md", []byte(table.Markdown())),
		dir.WriteBytes(folder.Results+".tex", []byte(table.LaTeX())),
	)
}
