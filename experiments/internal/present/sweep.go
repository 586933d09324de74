package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// listedFailures is how many failed cells the findings name.
const listedFailures = 10

// A RunSet is many runs, with the keys in which they differ: a sweep, or the runs of several folders.
type RunSet struct {
	Title string
	Axes  []config.Axis
	Cells []Cell
	Style config.Report
}

// TellingApart adds an axis for the cells' origins, if runs with the same settings would otherwise pass for more seeds.
func (s RunSet) TellingApart(origins []string) RunSet {
	if len(s.Axes) > 0 && len(groupBy(s.Cells, layout(s.Axes).all()...)) == len(s.Cells) {
		return s
	}
	axis := config.Axis{Key: "from"}
	for _, origin := range slices.Compact(slices.Clone(origins)) {
		axis.Values = append(axis.Values, origin)
	}
	s.Axes, s.Cells = slices.Insert(slices.Clip(s.Axes), 0, axis), slices.Clone(s.Cells)
	for i := range s.Cells {
		s.Cells[i].Values = slices.Insert(slices.Clip(s.Cells[i].Values), 0, origins[i])
	}
	return s
}

// styled returns the cells, marked with the statistic that sums them up.
func (s RunSet) styled() []Cell {
	return sample.Each(s.Cells, func(c Cell) Cell {
		c.byMean = s.Style.TakesMeans()
		return c
	})
}

// Page returns the report. Its first table is the main one.
func (s RunSet) Page() (*report.Page, error) {
	l, cells := layout(s.Axes), s.styled()
	columns, err := s.columns()
	if err != nil {
		return nil, err
	}
	page := &report.Page{Title: s.Title, Findings: slices.Concat([]string{tally(cells)}, s.Conclusions(), failedCells(cells))}
	page.Tables = []report.Table{s.labelled(l.summary(cells, columns, s.Style.Labels))}
	add := func(heading string, figures []*figure.Figure, tables ...report.Table) {
		if len(figures) > 0 {
			section := figureSection(heading, sample.Each(figures, func(f *figure.Figure) *figure.Figure { return f.Relabelled(s.label) })...)
			section.Tables = sample.Each(tables, s.labelled)
			page.Sections = append(page.Sections, section)
		}
	}
	heatMaps, grids := l.grids(cells)
	add("Both keys at once", heatMaps, grids...)
	add("Accuracy and its cost", cost(l, cells))
	for i, axis := range l {
		if !axis.Linked { // linked keys share a figure
			add("Against "+axis.Key, against(l, i, cells))
		}
	}
	return page, nil
}

// label returns the user's own for a key or a value. In a legend's "key = value" it replaces both.
func (s RunSet) label(text string) string {
	if own, has := s.Style.Labels[text]; has {
		return own
	}
	for _, joint := range []string{", ", " = "} {
		if parts := strings.Split(text, joint); len(parts) > 1 && !strings.HasPrefix(text, "[") {
			return strings.Join(sample.Each(parts, s.label), joint)
		}
	}
	return text
}

// labelled applies the user's labels to a table's header and keys.
func (s RunSet) labelled(t report.Table) report.Table {
	t.Rows[0] = sample.Each(t.Rows[0], s.label)
	for _, row := range t.Rows[1:] {
		copy(row, sample.Each(row[:t.Keys], s.label))
	}
	return t
}

// Conclusions words what the runs show, and what limits their comparison.
func (s RunSet) Conclusions() (findings []string) {
	l, cells := layout(s.Axes), s.styled()
	if l.hidesOptimisers(cells, model.MCLNN) {
		findings = append(findings, "MCLNN's optimiser differs between these cells, as the table shows. Its default follows "+
			"other keys, so set mclnn.optimizer to compare like with like. l-bfgs is BFGS past its limit of memory.")
	}
	if i := slices.IndexFunc(cells, func(c Cell) bool { return c.Status == Done && c.Metrics.IsEarlier() && c.Metrics.Data == nil }); i >= 0 {
		findings = append(findings, fmt.Sprintf("An earlier release judged %s, on states of its own: "+
			"judge it anew with mclnn evaluate before you compare.", cells[i].Folder))
	}
	for _, kind := range trained(cells) {
		if i := slices.IndexFunc(cells, func(c Cell) bool { return c.earlierMethod(kind) != "" }); i >= 0 {
			findings = append(findings, fmt.Sprintf("Some cells have %s from an earlier method, as the table marks. In %s, %s.",
				looks[kind].label, cells[i].Folder, cells[i].earlierMethod(kind)))
		}
	}
	return slices.Concat(findings, l.bestFindings(cells), beyondFindings(cells))
}

func tally(cells []Cell) string {
	count := map[string]int{}
	for _, c := range cells {
		count[c.Status]++
	}
	return fmt.Sprintf("%d of %d runs finished, %d failed and %d are pending. results.csv has a row for each.",
		count[Done], len(cells), count[Failed], count[Pending])
}

func failedCells(cells []Cell) (findings []string) {
	for _, c := range cells {
		if c.Cause != "" && len(findings) < listedFailures {
			findings = append(findings, fmt.Sprintf("%s (%s) failed: %s", c.Folder, strings.Join(c.Values, ", "), c.Cause))
		}
	}
	return findings
}

// hidesOptimisers reports whether a model's optimiser differs between cells in a way that no swept key shows.
func (l layout) hidesOptimisers(cells []Cell, kind model.Kind) bool {
	var swept []int
	for i, axis := range l {
		if strings.HasSuffix(axis.Key, ".optimizer") {
			swept = append(swept, i)
		}
	}
	return slices.ContainsFunc(groupBy(cells, swept...), func(g group) bool { return len(optimisersOf(g.cells, kind)) > 1 })
}

// optimisersOf lists the optimisers that a model has in any cell.
func optimisersOf(cells []Cell, kind model.Kind) (used []string) {
	for _, c := range cells {
		if m := c.metricsOf(kind); m != nil && !slices.Contains(used, m.Optimizer) {
			used = append(used, m.Optimizer)
		}
	}
	return used
}
