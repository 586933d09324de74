package present

import (
	"cmp"
	"fmt"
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
	const caption = "The median over seeds, and the range. " +
		`"2 of 5" counts the runs that have the value: the others failed, or never reached mclnn.target_loss.`
	t := report.Table{Caption: caption}
	axes, baselines := variedAxes(keys), trained(cells)[1:]
	shown := []measure{trainLoss, validationLoss, forceError, epochsToTarget, secondsToTarget}
	t.Add(slices.Concat(
		apply(axes, func(axis int) string { return keys[axis] }),
		apply(shown, func(m measure) string { return m.title }),
		apply(baselines, func(kind model.Kind) string { return looks[kind].label + " " + forceError.title }),
	)...)
	for _, g := range groupBy(cells, axes...) {
		t.Add(slices.Concat(
			g.values,
			apply(shown, func(m measure) string { return g.describe(model.MCLNN, m) }),
			apply(baselines, func(kind model.Kind) string { return g.describe(kind, forceError) }),
		)...)
	}
	return t
}

// Sweep returns the report of a sweep.
func Sweep(name string, keys []string, cells []Cell) *report.Page {
	page := &report.Page{Title: "mclnn sweep: " + name, Findings: sweepFindings(keys, cells)}
	page.Tables = []report.Table{Summary(keys, cells)}
	add := func(heading string, f *figure.Figure) {
		if f != nil && len(f.Panels) > 0 {
			page.Sections = append(page.Sections, figureSection(heading, f))
		}
	}
	add("Accuracy and its cost", cost(cells))
	for axis, key := range keys {
		differsFromLast := func(c Cell) bool { return axis == 0 || c.Values[axis] != c.Values[axis-1] }
		if slices.ContainsFunc(cells, differsFromLast) || len(groupBy(cells, axis)) == 1 { // linked keys share a figure
			add("Against "+key, against(key, groupBy(cells, axis), trained(cells)))
		}
	}
	return page
}

func sweepFindings(keys []string, cells []Cell) []string {
	count := map[string]int{}
	var failures []string
	for _, c := range cells {
		count[c.Status]++
		if c.Status == Failed && len(failures) < listedFailures {
			values := strings.Join(c.Values, ", ")
			failures = append(failures, fmt.Sprintf("%s (%s) failed: %s", c.Folder, values, c.Cause))
		}
	}
	tally := fmt.Sprintf("%d of %d runs finished, %d failed and %d are pending. results.csv has a row for each.",
		count[Done], len(cells), count[Failed], count[Pending])
	findings := []string{tally}
	axes := variedAxes(keys)
	for _, m := range []measure{validationLoss, secondsToTarget} {
		incomplete := func(g group) bool { return g.spread(model.MCLNN, m).count < len(g.cells) }
		groups := slices.DeleteFunc(groupBy(cells, axes...), incomplete)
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
		findings = append(findings, fmt.Sprintf("The best median %s, %s, comes with %s.",
			m.title, best.describe(model.MCLNN, m), strings.Join(settings, " and ")))
	}
	return append(findings, failures...)
}

// keyAxis returns an empty panel with the values of a key along x, and the place of each group on it.
// Rising numbers get a numeric axis. Other values, and seeds, are categories.
func keyAxis(key string, groups []group) (axis figure.Panel, x []float64) {
	const longestLabel = 24
	axis = figure.Panel{XLabel: key, LogY: true}
	for _, g := range groups {
		number, err := strconv.ParseFloat(g.values[0], 64)
		rising := x == nil || number > x[len(x)-1]
		if err == nil && key != seedKey && rising {
			x = append(x, number)
		}
	}
	if len(x) == len(groups) {
		axis.LogX = x[0] > 0 && x[len(x)-1] > 20*x[0]
		return axis, x
	}
	x = nil
	for i, g := range groups {
		label := []rune(text.OneLine(g.values[0]))
		tail := label[max(0, len(label)-longestLabel):]
		axis.Categories = append(axis.Categories, string(tail))
		x = append(x, float64(i))
	}
	return axis, x
}

// against plots the measures over the values of one key.
func against(key string, groups []group, kinds []model.Kind) *figure.Figure {
	axis, x := keyAxis(key, groups)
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
