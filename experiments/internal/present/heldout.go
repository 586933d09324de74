package present

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// shownResiduals is how many points a scatter plot has. It is odd, so that the sample does not keep
// falling on the same particles.
const shownResiduals = 601

// heldOut is the section on the windows that training did not see.
func heldOut(windows []fit.Window, interval float64, linkage data.Linkage) report.Section {
	var comparisons []*evaluate.Comparison
	for _, w := range windows {
		if w.System == windows[0].System {
			comparisons = append(comparisons, compare(w, interval))
		}
	}
	const rollouts = "Rollouts of the learned law on windows that training did not see. " +
		"Each starts from a state that is fitted to its window, and runs free."
	const residuals = "The rollouts less the held-out data. Noise scatters evenly about zero. " +
		"A pattern in time or a trend with the force's effect is misfit."
	return report.Section{
		Heading: "Held-out data",
		Figures: []*figure.Figure{
			grid("held_out", rollouts, pathPanel(windows), errorPanel(windows)),
			grid("residuals", residuals, residualPanels(windows)...),
		},
		Player: player("Data", "Held-out windows, one after another, in the x-y plane.", linkage, comparisons...),
	}
}

// compare returns a window beside its rollout. Both have an estimate where nothing was seen.
func compare(w fit.Window, interval float64) *evaluate.Comparison {
	c := &evaluate.Comparison{System: w.System, Time: w.Times[0], Interval: interval}
	rollout := evaluate.Rollout{Kind: model.MCLNN}
	for _, q := range w.Positions {
		c.Truth.States = append(c.Truth.States, data.State{Q: q})
		rollout.States = append(rollout.States, data.State{Q: slices.Clone(q)})
	}
	for _, r := range w.Residuals {
		geometry.Add(rollout.States[r.Frame].Q, r.Particle, r.Fitted)
	}
	c.Models = []evaluate.Rollout{rollout}
	return c
}

func along(v r3.Vec, axis int) float64 { return [3]float64{v.X, v.Y, v.Z}[axis] }

func axisName(axis int) string { return "xyz"[axis : axis+1] }

// pathPanel follows the particle whose path bends most.
func pathPanel(windows []fit.Window) figure.Panel {
	axis := windows[0].Axes[0]
	window, particle, most := 0, 0, -1.0
	for i, w := range windows {
		for _, r := range w.Residuals {
			if bend := math.Abs(along(r.Free, axis)); bend > most && !r.Wild {
				window, particle, most = i, r.Particle, bend
			}
		}
	}
	w := windows[window]
	residuals := slices.Clone(w.Residuals)
	slices.SortStableFunc(residuals, func(a, b fit.Residual) int { return a.Frame - b.Frame })
	var times, observed, rolled []float64
	for _, r := range residuals {
		if r.Particle == particle {
			x := w.Positions[r.Frame][3*particle+axis]
			times = append(times, w.Times[r.Frame])
			observed = append(observed, x)
			rolled = append(rolled, x+along(r.Fitted, axis))
		}
	}
	return figure.Panel{Title: "One particle", XLabel: "time", YLabel: axisName(axis), Series: []figure.Series{
		look{"Data", truth.style.Markers(1.8)}.series(times, observed), mclnn.series(times, rolled),
	}}
}

// errorPanel sets each window's error against that of free flight.
func errorPanel(windows []fit.Window) figure.Panel {
	rms := func(miss func(fit.Residual) r3.Vec) []float64 {
		return sample.Each(windows, func(w fit.Window) float64 {
			squares := sample.Each(w.Residuals, func(r fit.Residual) float64 { return r3.Norm2(miss(r)) })
			return math.Sqrt(floats.Sum(squares) / float64(len(squares)))
		})
	}
	free := rms(func(r fit.Residual) r3.Vec { return r.Free })
	fitted := rms(func(r fit.Residual) r3.Vec { return r.Fitted })
	times := sample.Each(windows, func(w fit.Window) float64 { return w.Times[w.Anchor] })
	return figure.Panel{
		Title: "Error of each window", XLabel: "time", YLabel: "RMS distance from the data", LogY: true,
		Series: []figure.Series{
			look{"No force", figure.Reference.Markers(1.8)}.series(times, free),
			mclnn.markers(1.8).series(times, fitted),
		},
	}
}

func residualPanels(windows []fit.Window) []figure.Panel {
	type point struct{ elapsed, effect, residual float64 }
	var points []point
	axis := windows[0].Axes[0]
	for _, w := range windows {
		for _, r := range w.Residuals {
			elapsed, effect := w.Times[r.Frame]-w.Times[w.Anchor], -along(r.Free, axis)
			points = append(points, point{elapsed, effect, along(r.Fitted, axis)})
		}
	}
	points = sample.Spread(points, shownResiduals)
	panel := func(title, label string, x func(point) float64) figure.Panel {
		y := sample.Each(points, func(p point) float64 { return p.residual })
		series := look{"Held-out positions", mclnn.style.Markers(1)}.series(sample.Each(points, x), y)
		return figure.Panel{
			Title: title, XLabel: label, YLabel: "residual in " + axisName(axis), Series: []figure.Series{series},
		}
	}
	return []figure.Panel{
		panel("Residuals in time", "time from the middle of the window", func(p point) float64 { return p.elapsed }),
		panel("Residuals against the force's effect", "departure from a straight line",
			func(p point) float64 { return p.effect }),
	}
}
