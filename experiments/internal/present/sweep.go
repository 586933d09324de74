package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

const (
	seedKey = "seed"
	// listedFailures is how many failed cells the findings name.
	listedFailures = 10
)

// A group is cells that agree in some keys.
type group struct {
	values []string
	cells  []Cell
}

func groupBy(cells []Cell, axes ...int) (groups []group) {
	index := map[string]int{}
	for _, c := range cells {
		values := apply(axes, func(axis int) string { return c.Values[axis] })
		id := fmt.Sprintf("%q", values)
		if _, ok := index[id]; !ok {
			index[id], groups = len(groups), append(groups, group{values: values})
		}
		groups[index[id]].cells = append(groups[index[id]].cells, c)
	}
	return groups
}

// A spread summarises the cells that have a measure. With none it is all NaN.
type spread struct {
	median, low, high float64
	count             int
}

func (g group) spread(kind model.Kind, m measure) spread {
	values := slices.DeleteFunc(apply(g.cells, func(c Cell) float64 { return c.measure(kind, m) }), math.IsNaN)
	n := len(values)
	if n == 0 {
		return spread{math.NaN(), math.NaN(), math.NaN(), 0}
	}
	slices.Sort(values)
	return spread{(values[(n-1)/2] + values[n/2]) / 2, values[0], values[n-1], n}
}

func (g group) describe(kind model.Kind, m measure) string {
	s := g.spread(kind, m)
	description := report.Number(s.median)
	if s.count > 1 {
		description += fmt.Sprintf(" (%s to %s)", report.Number(s.low), report.Number(s.high))
	}
	if s.count > 0 && s.count < len(g.cells) {
		description += fmt.Sprintf(", %d of %d", s.count, len(g.cells))
	}
	return description
}

// variedAxes returns the axes other than the seed, unless that is the only one.
func variedAxes(keys []string) (axes []int) {
	for axis, key := range keys {
		if key != seedKey || len(keys) == 1 {
			axes = append(axes, axis)
		}
	}
	return axes
}

// Summary is the table of a sweep, with a row for each setting.
func Summary(keys []string, cells []Cell) report.Table {
	t := report.Table{Caption: `The median over seeds, and the range. "2 of 5" counts the runs that have the value: the others failed, or never reached mclnn.target_loss.`}
	axes, baselines := variedAxes(keys), trained(cells)[1:]
	shown := []measure{trainLoss, validationLoss, forceError, epochsToTarget, secondsToTarget}
	header := append(apply(axes, func(axis int) string { return keys[axis] }), apply(shown, func(m measure) string { return m.title })...)
	t.Add(append(header, apply(baselines, func(kind model.Kind) string { return looks[kind].label + " " + forceError.title })...)...)
	for _, g := range groupBy(cells, axes...) {
		t.Add(slices.Concat(g.values,
			apply(shown, func(m measure) string { return g.describe(model.MCLNN, m) }),
			apply(baselines, func(kind model.Kind) string { return g.describe(kind, forceError) }))...)
	}
	return t
}

// Sweep returns the report of a sweep.
func Sweep(name string, keys []string, cells []Cell) *report.Page {
	page := &report.Page{Title: "mclnn sweep: " + name, Findings: sweepFindings(keys, cells)}
	page.Tables = []report.Table{Summary(keys, cells)}
	add := func(heading string, f *figure.Figure) {
		if f != nil && len(f.Panels) > 0 {
			page.Sections = append(page.Sections, report.Section{Heading: heading, Figures: []*figure.Figure{f}})
		}
	}
	add("Accuracy and its cost", cost(cells))
	for axis, key := range keys {
		add("Against "+key, against(key, groupBy(cells, axis), trained(cells)))
	}
	return page
}

func sweepFindings(keys []string, cells []Cell) []string {
	count := map[string]int{}
	var failures []string
	for _, c := range cells {
		if count[c.Status]++; c.Status == Failed && len(failures) < listedFailures {
			failures = append(failures, fmt.Sprintf("%s (%s) failed: %s", c.Folder, strings.Join(c.Values, ", "), c.Cause))
		}
	}
	findings := []string{fmt.Sprintf("%d of %d runs finished, %d failed and %d are pending. results.csv has a row for each.", count[Done], len(cells), count[Failed], count[Pending])}
	axes := variedAxes(keys)
	for _, m := range []measure{validationLoss, secondsToTarget} {
		groups := slices.DeleteFunc(groupBy(cells, axes...), func(g group) bool { return g.spread(model.MCLNN, m).count < len(g.cells) })
		if len(groups) < 2 {
			continue
		}
		best := slices.MinFunc(groups, func(a, b group) int {
			return cmp.Compare(a.spread(model.MCLNN, m).median, b.spread(model.MCLNN, m).median)
		})
		settings := make([]string, len(axes))
		for i, axis := range axes {
			settings[i] = keys[axis] + " = " + best.values[i]
		}
		findings = append(findings, fmt.Sprintf("The best median %s, %s, comes with %s.", m.title, best.describe(model.MCLNN, m), strings.Join(settings, " and ")))
	}
	return append(findings, failures...)
}

// against plots the measures over the values of one key.
func against(key string, groups []group, kinds []model.Kind) *figure.Figure {
	axis := figure.Panel{XLabel: key, LogY: true}
	var x []float64
	for _, g := range groups {
		if number, err := strconv.ParseFloat(g.values[0], 64); err == nil && key != seedKey && (x == nil || number > x[len(x)-1]) {
			x = append(x, number)
		}
	}
	if len(x) == len(groups) {
		axis.LogX = x[0] > 0 && x[len(x)-1] > 20*x[0]
	} else {
		x = nil
		for i, g := range groups {
			label := []rune(text.OneLine(g.values[0]))
			x, axis.Categories = append(x, float64(i)), append(axis.Categories, string(label[max(0, len(label)-24):]))
		}
	}
	var panels []figure.Panel
	for _, m := range []measure{validationLoss, forceError, lagrangianError, epochsToTarget, secondsToTarget} {
		panel := axis
		panel.YLabel = m.title
		for _, kind := range kinds {
			measured := slices.ContainsFunc(groups, func(g group) bool { return g.spread(kind, m).count > 0 })
			alike := kind == model.MCLNN || m.name != validationLoss.name // a baseline's loss is of another quantity
			if measured && alike {
				panel.Series = append(panel.Series, spreadSeries(kind, x, groups, m))
			}
		}
		if panel.Series != nil {
			panels = append(panels, panel)
		}
	}
	return grid(key, "The median over all other swept keys, and the range.", panels...)
}
