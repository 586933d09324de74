package present

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
)

// shownResiduals is how many points a scatter plot has. It is odd, so that the sample does not keep
// falling on the same particles.
const shownResiduals = 601

// heldOut is the section on the windows that training did not see.
func heldOut(t learn.Trial, interval float64) report.Section {
	var comparisons []*evaluate.Comparison
	for i, w := range t.Windows {
		if w.System == t.Windows[0].System {
			comparisons = append(comparisons, compare(w, t.Fitted.Parts[i].Residuals, interval))
		}
	}
	const rollouts = "Rollouts of the learned law on windows that training did not see. " +
		"Each starts from a state that is fitted to its window, and runs free."
	const residuals = "The rollouts less the held-out data. Noise scatters evenly about zero. " +
		"A pattern in time or a trend with the force's effect is misfit."
	return report.Section{
		Heading: "Held-out data",
		Figures: []*figure.Figure{
			grid("held_out", rollouts, pathPanel(t), errorPanel(t)), grid("residuals", residuals, residualPanels(t)...),
		},
		Player: player("Data", "Held-out windows, one after another, in the x-y plane.", comparisons...),
	}
}

// compare returns a window beside its rollout. Both have an estimate where nothing was seen.
func compare(w *leastsq.Window, residuals []leastsq.Residual, interval float64) *evaluate.Comparison {
	c := &evaluate.Comparison{System: w.System, Time: w.Frames[0].Time, Interval: interval}
	rollout := evaluate.Rollout{Kind: model.MCLNN}
	for _, f := range w.Frames {
		c.Truth.States = append(c.Truth.States, data.State{Q: f.Observed})
		rollout.States = append(rollout.States, data.State{Q: slices.Clone(f.Observed)})
	}
	for _, r := range residuals {
		geometry.Add(rollout.States[r.Frame].Q, r.Particle, r.Miss)
	}
	c.Models = []evaluate.Rollout{rollout}
	return c
}

func along(v r3.Vec, axis int) float64 { return [3]float64{v.X, v.Y, v.Z}[axis] }

func axisName(axis int) string { return "xyz"[axis : axis+1] }

// pathPanel follows the particle whose path bends most.
func pathPanel(t learn.Trial) figure.Panel {
	axis := t.Windows[0].Axes[0]
	window, particle, most := 0, 0, -1.0
	for i, part := range t.Free.Parts {
		for k, r := range part.Residuals {
			bend := math.Abs(along(r.Miss, axis))
			if bend > most && !t.Windows[i].IsWild(t.Fitted.Parts[i].Residuals[k]) {
				window, particle, most = i, r.Particle, bend
			}
		}
	}
	residuals := slices.Clone(t.Fitted.Parts[window].Residuals)
	slices.SortStableFunc(residuals, func(a, b leastsq.Residual) int { return a.Frame - b.Frame })
	var times, observed, rolled []float64
	for _, r := range residuals {
		if f := t.Windows[window].Frames[r.Frame]; r.Particle == particle {
			x := f.Observed[3*particle+axis]
			times = append(times, f.Time)
			observed = append(observed, x)
			rolled = append(rolled, x+along(r.Miss, axis))
		}
	}
	return figure.Panel{Title: "One particle", XLabel: "time", YLabel: axisName(axis), Series: []figure.Series{
		look{"Data", truth.style.Markers(1.8)}.series(times, observed), mclnn.series(times, rolled),
	}}
}

// errorPanel sets each window's error against that of free flight.
func errorPanel(t learn.Trial) figure.Panel {
	rms := func(part leastsq.Part) float64 {
		squares := apply(part.Residuals, func(r leastsq.Residual) float64 { return r3.Norm2(r.Miss) })
		return math.Sqrt(floats.Sum(squares) / float64(len(squares)))
	}
	times := apply(t.Windows, func(w *leastsq.Window) float64 { return w.Frames[w.Anchor].Time })
	return figure.Panel{
		Title: "Error of each window", XLabel: "time", YLabel: "RMS distance from the data", LogY: true,
		Series: []figure.Series{
			look{"No force", figure.Reference.Markers(1.8)}.series(times, apply(t.Free.Parts, rms)),
			mclnn.markers(1.8).series(times, apply(t.Fitted.Parts, rms)),
		},
	}
}

func residualPanels(t learn.Trial) []figure.Panel {
	type point struct{ elapsed, effect, residual float64 }
	var points []point
	axis := t.Windows[0].Axes[0]
	for i, w := range t.Windows {
		for k, r := range t.Fitted.Parts[i].Residuals {
			elapsed := w.Frames[r.Frame].Time - w.Frames[w.Anchor].Time
			effect := -along(t.Free.Parts[i].Residuals[k].Miss, axis)
			points = append(points, point{elapsed, effect, along(r.Miss, axis)})
		}
	}
	points = dataset.Spread(points, shownResiduals)
	panel := func(title, label string, x func(point) float64) figure.Panel {
		y := apply(points, func(p point) float64 { return p.residual })
		series := look{"Held-out positions", mclnn.style.Markers(1)}.series(apply(points, x), y)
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
