package present

import (
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// shownKinds bounds the panels of a model with many types.
const shownKinds = 10

// learnedFunctions plots everything that MCLNN has learned, beside the truth if
// that is known.
func learnedFunctions(o *evaluate.Outcome) ([]*figure.Figure, error) {
	plots, err := o.MCLNN().Plots(o.Windows, o.ComparableLaw(), o.Metrics.Formulas...)
	return sample.Each(plots, func(p model.Plot) *figure.Figure {
		panels := sample.Each(p.Curves, curvePanel)
		return &figure.Figure{Name: p.Name, Caption: p.Caption, Columns: min(len(panels), 2), Panels: panels}
	}), err
}

func curvePanel(c model.Curve) figure.Panel {
	panel := figure.Panel{
		Title: c.Title, XLabel: c.XLabel, YLabel: c.YLabel, LogX: c.LogX, YRange: c.YRange, Bands: c.Trained,
	}
	if c.Low != nil {
		band := look{"95% band", figure.Uncertainty}.series(c.X, c.Learned)
		band.Low, band.High, band.Filled = c.Low, c.High, true
		panel.Series = append(panel.Series, band)
	}
	if c.True != nil {
		panel.Series = append(panel.Series, truth.series(c.X, c.True))
	}
	panel.Series = append(panel.Series, mclnn.series(c.X, c.Learned))
	if c.Guide != nil {
		panel.Series = append(panel.Series, look{c.GuideLabel, figure.Reference}.series(c.X, c.Guide))
	}
	return panel
}

// distances plots where the data have pairs.
func distances(m *model.Model) []*figure.Figure {
	var panels []figure.Panel
	for kind, coverage := range m.Training.Distances {
		low, high := coverage.Extent()
		if low == high || len(panels) == shownKinds {
			continue
		}
		column := func(k int) []float64 {
			return sample.Each(coverage.Histogram, func(bin [2]float64) float64 { return bin[k] })
		}
		panels = append(panels, figure.Panel{
			Title:  strings.Replace(m.Design.Pairing.Name(kind), ":", " with ", 1),
			XLabel: "distance r", YLabel: "share of pairs in a bin",
			LogX: high > 15*low, LogY: true,
			Bands:  coverage.Ranges,
			Series: []figure.Series{look{"Data", truth.style}.markers(1.6).series(column(0), column(1))},
		})
	}
	if panels == nil {
		return nil
	}
	const caption = "The distances in the training data, in 200 bins of equal ratio. " +
		"The law is least certain where they are rare."
	return []*figure.Figure{grid("distances", caption, panels...)}
}
