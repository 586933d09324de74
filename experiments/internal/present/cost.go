package present

import (
	"maps"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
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

// cost plots each model's accuracy against its weights and its seconds. It is nil unless the
// sweep changes the size of one.
func cost(cells []Cell) *figure.Figure {
	kinds := trained(cells)
	if !slices.ContainsFunc(kinds, func(kind model.Kind) bool { return len(bySize(cells, kind)) > 1 }) {
		return nil
	}
	panels := apply([]measure{weights, trainSeconds}, func(price measure) figure.Panel {
		panel := figure.Panel{XLabel: price.title, YLabel: forceError.title, LogX: true, LogY: true}
		for _, kind := range kinds {
			groups := bySize(cells, kind)
			x := apply(groups, func(g group) float64 { return g.spread(kind, price).median })
			panel.Series = append(panel.Series, spreadSeries(kind, x, groups, forceError))
		}
		return panel
	})
	return grid("cost", "What accuracy costs. Each point is one size of network: the median, and the range.", panels...)
}

// spreadSeries plots the median and the range of a measure in each group.
func spreadSeries(kind model.Kind, x []float64, groups []group, m measure) figure.Series {
	s := figure.Series{Label: looks[kind].label, Style: looks[kind].style.WithMarkers(), X: x}
	for _, g := range groups {
		spread := g.spread(kind, m)
		s.Y = append(s.Y, spread.median)
		s.Low, s.High = append(s.Low, spread.low), append(s.High, spread.high)
	}
	return s
}
