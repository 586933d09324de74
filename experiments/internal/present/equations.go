package present

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

// A comparedValue is one coordinate of an equation, as the law predicts it and as it was observed.
// A kick changes both of those, but not what was foreseen before it.
type comparedValue struct{ foreseen, predicted, observed float64 }

// heldOutEquations is the section on unseen frames, for a fit with no rollouts.
func heldOutEquations(t learn.Trial, survey *dataset.Survey, units model.Training) report.Section {
	quantity, factor := "acceleration", 1.0
	if survey.Forces {
		quantity, factor = "force", units.Units.EnergyFactor()
	} else if survey.Motion == model.Brownian {
		quantity = "velocity of a step"
	}
	var values []comparedValue
	for i, w := range t.Windows {
		for k, r := range t.Fitted.Parts[i].Residuals {
			for _, axis := range w.Axes {
				observed := -along(t.Free.Parts[i].Residuals[k].Miss, axis)
				v := comparedValue{predicted: factor * (observed + along(r.Miss, axis)), observed: factor * observed}
				v.foreseen = v.predicted
				if t.Foreseen != nil {
					v.foreseen = along(t.Foreseen.Parts[i].Residuals[k].Miss, axis)
				}
				values = append(values, v)
			}
		}
	}
	panel := func(title, label string, series ...figure.Series) figure.Panel {
		return figure.Panel{Title: title, XLabel: "predicted " + quantity, YLabel: label, Series: series}
	}
	shown := dataset.Spread(values, shownResiduals)
	x := apply(shown, func(v comparedValue) float64 { return v.foreseen })
	residuals := apply(shown, func(v comparedValue) float64 { return v.observed - v.predicted })
	means := binnedMeans(values)
	ends := []float64{slices.Min(means.X), slices.Max(means.X)}
	const caption = "The law against frames that training did not see. Left, means over bins, with two standard errors: " +
		"noise averages out, and a right law lies on the line. Right, single coordinates: a trend there is misfit."
	return report.Section{Heading: "Held-out data", Figures: []*figure.Figure{grid("held_out", caption,
		panel("Means", "observed "+quantity, look{"Exact", figure.Reference}.series(ends, ends), means),
		panel("Residuals", "observed less predicted", look{"Single values", truth.style.Markers(1)}.series(x, residuals)),
	)}}
}

// binnedMeans averages the values in bins that hold equally many. It sorts them.
func binnedMeans(values []comparedValue) figure.Series {
	const bins, fewest = 25, 4
	slices.SortFunc(values, func(a, b comparedValue) int { return cmp.Compare(a.foreseen, b.foreseen) })
	means := look{"Held-out means", mclnn.style.Markers(1.8)}.series(nil, nil)
	count := min(bins, max(len(values)/fewest, 1))
	for k := range count {
		bin := values[k*len(values)/count : (k+1)*len(values)/count]
		predicted := stat.Mean(apply(bin, func(v comparedValue) float64 { return v.predicted }), nil)
		miss, spread := stat.MeanStdDev(apply(bin, func(v comparedValue) float64 { return v.observed - v.predicted }), nil)
		mean, margin := predicted+miss, 2*stat.StdErr(spread, float64(len(bin)))
		means.X, means.Y = append(means.X, predicted), append(means.Y, mean)
		means.Low, means.High = append(means.Low, mean-margin), append(means.High, mean+margin)
	}
	return means
}

// structure is the section on g(r).
func structure(g *evaluate.PairCorrelation) report.Section {
	const caption = "The pair correlation function g(r): how many pairs are a distance apart, over how many an ideal gas " +
		"has. The fit never sees it. The simulations begin at the data's first frame, in a periodic box, and run " +
		"under the learned law with noise of their own."
	return report.Section{Heading: "Structure", Figures: []*figure.Figure{grid("pair_correlation", caption, figure.Panel{
		XLabel: "distance r", YLabel: "g(r)", Series: []figure.Series{
			look{"Data", truth.style}.series(g.R, g.Data), look{"Simulation", mclnn.style}.series(g.R, g.Simulation),
		},
	})}}
}

func structureFinding(g *evaluate.PairCorrelation) string {
	return fmt.Sprintf("Simulations under the learned law, over a time of %.3g, give the data's g(r) to an RMS "+
		"difference of %.2g, where its peak is %.3g.", g.Time, g.Difference, slices.Max(g.Data))
}
