package present

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// A column is one measure of one model.
type column struct {
	kind model.Kind
	measure
}

// name is that in results.csv.
func (c column) name() string { return prefixOf(c.kind) + c.measure.name }

func (c column) header() string {
	if c.kind == model.MCLNN {
		return c.title
	}
	return looks[c.kind].label + " " + c.title
}

// columns returns those that report.metrics names, or else the usual ones.
func (s RunSet) columns() (chosen []column, err error) {
	known := map[string]column{}
	for _, kind := range trained(s.Cells) {
		for _, m := range slices.Concat(storedMeasures(s.Cells, kind), measures, []measure{forceErrorInside, epochsToTarget, secondsToTarget, unexplained}) {
			known[column{kind, m}.name()] = column{kind, m}
		}
	}
	for _, name := range s.Style.Metrics {
		c, has := known[name]
		if !has {
			return nil, fault.Input("report.metrics names %q, which is no column of results.csv: did you mean %s?",
				name, cmp.Or(fault.Closest(name, slices.Sorted(maps.Keys(known))), forceError.name))
		}
		chosen = append(chosen, c)
	}
	if chosen == nil {
		chosen = usualColumns(s.Cells)
	}
	return chosen, nil
}

func usualColumns(cells []Cell) (columns []column) {
	kinds := trained(cells)
	for _, kind := range kinds {
		if len(kinds) > 1 && !anyTrains(cells, kind) { // MCLNN is switched off
			continue
		}
		shown := []measure{forceError}
		if anyHas(cells, kind, unexplained) {
			shown = []measure{unexplained}
		}
		if slices.ContainsFunc(cells, func(c Cell) bool { return isSwayedFromBeyond(c.metricsOf(kind)) }) {
			shown = append(shown, forceErrorInside)
		}
		if kind == model.MCLNN {
			shown = slices.Concat([]measure{trainLoss, validationLoss}, shown)
			if anyHas(cells, kind, epochsToTarget) {
				shown = append(shown, epochsToTarget, secondsToTarget)
			}
		}
		for _, m := range shown {
			columns = append(columns, column{kind, m})
		}
	}
	return columns
}

// summary is the main table, with a row for each setting. labels may replace the headers of metrics.
func (l layout) summary(cells []Cell, columns []column, labels map[string]string) report.Table {
	caption := summedUp(cells) + ` "2 of 5" counts the runs that have the value: the others failed, or never reached mclnn.target_loss.`
	varied := l.varied()
	groups := groupBy(cells, varied...)
	t := report.Table{Name: "summary", Caption: caption, Keys: len(varied)}
	t.Add(sample.Each(varied, func(axis int) string { return l[axis].Key })...)
	for _, g := range groups {
		t.Add(slices.Clone(g.values)...)
	}
	addColumn := func(header string, of func(group) string) {
		t.Rows[0] = append(t.Rows[0], header)
		for i, g := range groups {
			t.Rows[i+1] = append(t.Rows[i+1], of(g))
		}
	}
	for _, c := range columns {
		addColumn(cmp.Or(labels[c.name()], c.header()), func(g group) string { return g.describe(c.kind, c.measure) })
	}
	for _, kind := range trained(cells) {
		if l.hidesOptimisers(cells, kind) {
			addColumn(looks[kind].label+" optimiser", func(g group) string { return strings.Join(optimisersOf(g.cells, kind), ", ") })
		}
		isEarlier := func(c Cell) bool { return c.earlierMethod(kind) != "" }
		if slices.ContainsFunc(cells, isEarlier) {
			addColumn(looks[kind].label+" method", func(g group) string {
				return map[bool]string{true: "earlier", false: "today's"}[slices.ContainsFunc(g.cells, isEarlier)]
			})
		}
	}
	return t
}

// grids returns each model's error as a heat map and as a table, if there are just two keys beside the seed.
func (l layout) grids(cells []Cell) (figures []*figure.Figure, tables []report.Table) {
	axes := l.settingAxes()
	if len(axes) != 2 {
		return nil, nil
	}
	across, down := groupBy(cells, axes[0]), groupBy(cells, axes[1])
	names := sample.Each(across, func(g group) string { return g.values[0] })
	var panels []figure.Panel
	for _, kind := range trained(cells) {
		m := ownError(cells, kind)
		if !anyHas(cells, kind, m) || len(l.rank(cells, kind, m).axes) == 0 {
			continue
		}
		title := looks[kind].label + " " + m.title
		t := report.Table{Name: "grid_" + string(kind), Caption: title + ". " + summedUp(cells), Keys: 1}
		t.Add(append([]string{l[axes[1]].Key}, sample.Each(names, func(name string) string { return l[axes[0]].Key + " = " + name })...)...)
		panel := figure.Panel{Title: title, XLabel: l[axes[0]].Key, YLabel: l[axes[1]].Key, Categories: sample.Each(names, tail), Heat: report.Number}
		for _, row := range down {
			texts, series := []string{row.values[0]}, figure.Series{Label: tail(row.values[0])}
			for i, name := range names {
				tile := group{cells: slices.DeleteFunc(slices.Clone(row.cells), func(c Cell) bool { return c.Values[axes[0]] != name })}
				texts = append(texts, tile.describe(kind, m))
				series.X, series.Y = append(series.X, float64(i)), append(series.Y, tile.spread(kind, m).centre)
			}
			t.Add(texts...)
			panel.Series = append(panel.Series, series)
		}
		tables, panels = append(tables, t), append(panels, panel)
	}
	if panels == nil {
		return nil, nil
	}
	const caption = "Each model's error, summed up over the seeds. Darker is worse."
	return []*figure.Figure{{Name: "heat_map", Caption: caption, Columns: min(len(panels), 2), Panels: panels}}, tables
}

// summedUp says how a table sums up the seeds.
func summedUp(cells []Cell) string {
	if cells[0].byMean {
		return "The mean over seeds, and the standard deviation."
	}
	return "The median over seeds, and the range."
}
