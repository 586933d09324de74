package present

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// A comparedValue is one coordinate of an equation, as the law predicts it and as it was observed.
// Random forces enter both, so plots are against foreseen, which is predicted from before they acted.
type comparedValue struct{ foreseen, predicted, observed float64 }

func (v comparedValue) residual() float64 { return v.observed - v.predicted }

// heldOutEquations is the section on unseen frames, for a fit with no rollouts.
func heldOutEquations(windows []fit.Window, survey *fit.Survey, record model.Training) report.Section {
	quantity, factor := "acceleration", 1.0
	if survey.Forces {
		quantity, factor = "force", record.EnergyFactor()
	} else if survey.Motion == model.Brownian {
		quantity = "velocity of a step"
	}
	values := comparedValues(windows, factor)
	panel := func(title, label string, series ...figure.Series) figure.Panel {
		return figure.Panel{Title: title, XLabel: "predicted " + quantity, YLabel: label, Series: series}
	}
	shown := sample.Spread(values, shownResiduals)
	x := sample.Each(shown, func(v comparedValue) float64 { return v.foreseen })
	residuals := sample.Each(shown, comparedValue.residual)
	means := binnedMeans(values)
	ends := []float64{slices.Min(means.X), slices.Max(means.X)}
	exact := look{"Exact", figure.Reference}.series(ends, ends)
	singles := look{"Single values", truth.style}.markers(1).series(x, residuals)
	const caption = "The law against frames that training did not see. " +
		"Left, means over bins, with two standard errors: noise averages out, and a right law lies on the line. " +
		"Right, single coordinates: a trend there is misfit."
	return figureSection("Held-out data", grid("held_out", caption,
		panel("Means", "observed "+quantity, exact, means),
		panel("Residuals", "observed less predicted", singles),
	))
}

// comparedValues lists every coordinate of the held-out equations. factor converts their units.
func comparedValues(windows []fit.Window, factor float64) (values []comparedValue) {
	for _, w := range windows {
		for _, r := range w.Residuals {
			for _, axis := range w.Axes {
				observed := -along(r.Free, axis)
				values = append(values, comparedValue{
					foreseen:  factor * along(r.Foreseen, axis),
					predicted: factor * (observed + along(r.Fitted, axis)),
					observed:  factor * observed,
				})
			}
		}
	}
	return values
}

// binnedMeans averages the values in bins that hold equally many. It sorts them.
func binnedMeans(values []comparedValue) figure.Series {
	const bins, fewest = 25, 4
	slices.SortFunc(values, func(a, b comparedValue) int { return cmp.Compare(a.foreseen, b.foreseen) })
	means := look{"Held-out means", mclnn.style.Markers(1.8)}.series(nil, nil)
	count := min(bins, max(len(values)/fewest, 1))
	for k := range count {
		bin := values[k*len(values)/count : (k+1)*len(values)/count]
		predicted := stat.Mean(sample.Each(bin, func(v comparedValue) float64 { return v.predicted }), nil)
		miss, spread := stat.MeanStdDev(sample.Each(bin, comparedValue.residual), nil)
		mean, margin := predicted+miss, 2*stat.StdErr(spread, float64(len(bin)))
		means.X, means.Y = append(means.X, predicted), append(means.Y, mean)
		means.Low, means.High = append(means.Low, mean-margin), append(means.High, mean+margin)
	}
	return means
}
