package present

import (
	"maps"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// bySize groups the cells by how many weights a model has in them, in rising order.
func bySize(cells []Cell, kind model.Kind) (groups []group) {
	sized := map[float64][]Cell{}
	for _, c := range cells {
		if size := c.measure(kind, weights); !math.IsNaN(size) && !math.IsNaN(c.measure(kind, forceError)) {
			sized[size] = append(sized[size], c)
		}
	}
	for _, size := range slices.Sorted(maps.Keys(sized)) {
		groups = append(groups, group{cells: sized[size]})
	}
	return groups
}

// sizingAxes returns the axes along which some model's number of weights changes, all other keys being equal.
func (l layout) sizingAxes(cells []Cell) []int {
	return slices.DeleteFunc(l.besides(), func(axis int) bool {
		for _, g := range groupBy(cells, l.besides(axis)...) {
			if slices.ContainsFunc(trained(cells), func(kind model.Kind) bool { return len(bySize(g.cells, kind)) > 1 }) {
				return false
			}
		}
		return true
	})
}

// cost plots each model's accuracy against its weights and its seconds, if the sweep changes the size of one.
func cost(l layout, cells []Cell) []*figure.Figure {
	sizing := l.sizingAxes(cells)
	if len(sizing) == 0 {
		return nil
	}
	panels := func(lines []line) []figure.Panel {
		return sample.Each([]measure{weights, trainSeconds}, func(price measure) figure.Panel {
			panel := figure.Panel{XLabel: price.title, YLabel: forceError.title, LogX: true, LogY: true}
			for _, kind := range trained(cells) {
				for _, line := range lines {
					groups := bySize(line.cells, kind)
					x := sample.Each(groups, func(g group) float64 { return g.spread(kind, price).centre })
					if groups != nil {
						panel.Series = append(panel.Series, line.series(kind, x, groups, forceError))
					}
				}
			}
			return panel
		})
	}
	const caption = "What accuracy costs. Each point is one size of network. "
	return l.linesOver(l.besides(sizing...), cells, "cost", caption+overTheSeeds(cells), panels)
}

// spreadSeries plots the median and the range of a measure in each group.
func spreadSeries(kind model.Kind, x []float64, groups []group, m measure) figure.Series {
	s := figure.Series{Label: looks[kind].label, Style: looks[kind].style.WithMarkers(), X: x}
	for _, g := range groups {
		spread := g.spread(kind, m)
		s.Y = append(s.Y, spread.centre)
		s.Low, s.High = append(s.Low, spread.low), append(s.High, spread.high)
	}
	return s
}
