package present

import (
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
		if slices.ContainsFunc(cells, func(c Cell) bool { return isSwayedFromBeyond(c.metricsOf(kind)) }) {
			shown = append(shown, forceErrorInside)
		}
		if kind == model.MCLNN {
			shown = slices.Concat([]measure{trainLoss, validationLoss}, shown, []measure{epochsToTarget, secondsToTarget})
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
	hidden := slices.DeleteFunc(trained(cells), func(kind model.Kind) bool { return !layout(axes).hidesOptimisers(cells, kind) })
	t.Add(slices.Concat(
		apply(varied, func(axis int) string { return axes[axis].Key }),
		apply(hidden, func(kind model.Kind) string { return looks[kind].label + " optimiser" }),
		apply(columns, func(c column) string { return c.title }),
	)...)
	for _, g := range groupBy(cells, varied...) {
		t.Add(slices.Concat(
			g.values,
			apply(hidden, func(kind model.Kind) string { return strings.Join(optimisersOf(g.cells, kind), ", ") }),
			apply(columns, func(c column) string { return g.describe(c.kind, c.measure) }),
		)...)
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
	if l.hidesOptimisers(cells, model.MCLNN) {
		findings = append(findings, "MCLNN's optimiser differs between these cells, as the table shows. Its default follows "+
			"other keys, so set mclnn.optimizer to compare like with like. l-bfgs is BFGS past its limit of memory.")
	}
	return slices.Concat(findings, l.bestFindings(cells), beyondFindings(cells), failures)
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
