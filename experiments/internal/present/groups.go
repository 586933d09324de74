package present

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// A group is cells that agree in some keys.
type group struct {
	values []string
	cells  []Cell
}

func groupBy(cells []Cell, axes ...int) (groups []group) {
	index := map[string]int{}
	for _, c := range cells {
		values := sample.Each(axes, func(axis int) string { return c.Values[axis] })
		id := fmt.Sprintf("%q", values)
		if _, ok := index[id]; !ok {
			index[id] = len(groups)
			groups = append(groups, group{values: values})
		}
		groups[index[id]].cells = append(groups[index[id]].cells, c)
	}
	return groups
}

// A spread summarises the cells that have a measure. With none it is all NaN.
type spread struct {
	// centre is the median or the mean, as the cells' survey says.
	centre, low, high, deviation float64
	count                        int
}

func (g group) spread(kind model.Kind, m measure) spread {
	values := slices.DeleteFunc(sample.Each(g.cells, func(c Cell) float64 { return c.measure(kind, m) }), math.IsNaN)
	n := len(values)
	if n == 0 {
		return spread{centre: math.NaN(), low: math.NaN(), high: math.NaN()}
	}
	slices.Sort(values)
	s := spread{centre: math.NaN(), low: values[0], high: values[n-1], count: n}
	ended := len(slices.DeleteFunc(slices.Clone(g.cells), func(c Cell) bool { return c.Status != Failed && c.Metrics == nil }))
	if g.cells[0].byMean {
		s.centre, s.deviation = stat.MeanStdDev(values, nil)
	} else if ended/2 < n { // a cell that ended with no such number counts as the worst
		s.centre = (values[(ended-1)/2] + values[ended/2]) / 2
	}
	return s
}

func (g group) describe(kind model.Kind, m measure) string {
	s := g.spread(kind, m)
	description := report.Number(s.centre)
	if s.count == 0 && slices.ContainsFunc(g.cells, func(c Cell) bool { return c.Status == Failed || c.failed(kind) }) {
		return "failed"
	}
	if s.count > 1 && g.cells[0].byMean {
		description += " ± " + report.Number(s.deviation)
	} else if s.low < s.high {
		description += fmt.Sprintf(" (%s to %s)", report.Number(s.low), report.Number(s.high))
	}
	if s.count > 0 && s.count < len(g.cells) {
		description += fmt.Sprintf(", %d of %d", s.count, len(g.cells))
	}
	return description
}
