package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

const (
	seedKey = "seed"
	// listedFailures is how many failed cells the findings name.
	listedFailures = 10
)

// A layout is the axes of a sweep.
type layout []config.Axis

// varied returns the axes other than the seed, unless that is the only one.
func (l layout) varied() (axes []int) {
	for i, axis := range l {
		if axis.Key != seedKey || len(l) == 1 {
			axes = append(axes, i)
		}
	}
	return axes
}

// leader returns the first of the linked axes that one belongs to.
func (l layout) leader(axis int) int {
	for l[axis].Linked {
		axis--
	}
	return axis
}

// besides returns the axes that vary independently of the given ones, the seed aside.
func (l layout) besides(given ...int) []int {
	return slices.DeleteFunc(l.varied(), func(i int) bool {
		leads := func(axis int) bool { return l.leader(axis) == i }
		return l[i].Linked || len(l[i].Values) == 1 || slices.ContainsFunc(given, leads)
	})
}

// settings words the values that a group has on some axes.
func (l layout) settings(axes []int, g group) []string {
	settings := make([]string, len(axes))
	for i, axis := range axes {
		settings[i] = l[axis].Key + " = " + g.values[i]
	}
	return settings
}

// Summary is the table of a sweep, with a row for each setting.
func Summary(axes []config.Axis, cells []Cell) report.Table {
	const caption = "The median over seeds, and the range. " +
		`"2 of 5" counts the runs that have the value: the others failed, or never reached mclnn.target_loss.`
	type column struct {
		kind model.Kind
		measure
	}
	var columns []column
	for _, kind := range trained(cells) {
		shown := []measure{forceError}
		if anyHas(cells, kind, unexplained) {
			shown = []measure{unexplained}
		}
		if kind == model.MCLNN {
			shown = []measure{trainLoss, validationLoss, shown[0], epochsToTarget, secondsToTarget}
		}
		for _, m := range shown {
			if kind != model.MCLNN {
				m.title = looks[kind].label + " " + m.title
			}
			if anyHas(cells, kind, weights) || len(trained(cells)) == 1 {
				columns = append(columns, column{kind, m})
			}
		}
	}
	t := report.Table{Caption: caption}
	varied := layout(axes).varied()
	t.Add(slices.Concat(
		apply(varied, func(axis int) string { return axes[axis].Key }),
		apply(columns, func(c column) string { return c.title }),
	)...)
	for _, g := range groupBy(cells, varied...) {
		t.Add(slices.Concat(g.values, apply(columns, func(c column) string { return g.describe(c.kind, c.measure) }))...)
	}
	return t
}

// Sweep returns the report of a sweep.
func Sweep(name string, axes []config.Axis, cells []Cell) *report.Page {
	page := &report.Page{Title: "mclnn sweep: " + name, Findings: sweepFindings(axes, cells)}
	page.Tables = []report.Table{Summary(axes, cells)}
	add := func(heading string, figures []*figure.Figure) {
		if len(figures) > 0 {
			page.Sections = append(page.Sections, figureSection(heading, figures...))
		}
	}
	add("Accuracy and its cost", cost(axes, cells))
	for i, axis := range axes {
		if !axis.Linked { // linked keys share a figure
			add("Against "+axis.Key, against(axes, i, cells))
		}
	}
	return page
}

func sweepFindings(l layout, cells []Cell) []string {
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
	if l.hidesOptimisers(cells) {
		findings = append(findings, "MCLNN's optimiser differs between these cells, since its default follows other keys. "+
			"Set mclnn.optimizer to compare like with like.")
	}
	axes := l.varied()
	compared := []measure{validationLoss, secondsToTarget}
	if len(lossesOf(cells, model.MCLNN)) > 1 { // the values of two losses cannot be compared
		compared = []measure{forceError}
	}
	for _, m := range compared {
		incomplete := func(g group) bool { return g.spread(model.MCLNN, m).count < len(g.cells) }
		groups := slices.DeleteFunc(groupBy(cells, axes...), incomplete)
		if len(groups) < 2 {
			continue
		}
		best := slices.MinFunc(groups, func(a, b group) int {
			return cmp.Compare(a.spread(model.MCLNN, m).median, b.spread(model.MCLNN, m).median)
		})
		findings = append(findings, fmt.Sprintf("The best median %s, %s, comes with %s.",
			m.title, best.describe(model.MCLNN, m), strings.Join(l.settings(axes, best), " and ")))
	}
	return append(findings, failures...)
}

// hidesOptimisers reports whether MCLNN's optimiser differs between cells, though it is not swept.
func (l layout) hidesOptimisers(cells []Cell) bool {
	used := map[string]bool{}
	for _, c := range cells {
		if c.Status == Done && c.Metrics.MCLNN != nil {
			used[c.Metrics.MCLNN.Optimizer] = true
		}
	}
	return len(used) > 1 && !slices.ContainsFunc(l, func(a config.Axis) bool { return a.Key == "mclnn.optimizer" })
}
