package present

import (
	"maps"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// This file shows the errors of runs that the literature compares.

const rolloutDefinition = "The rollout error is ‖a′ − a‖ / (‖a′‖ + ‖a‖) for the predicted and the true positions. " +
	"The energy error is the same for the true energy of both states. "

// Rollouts is the table of those errors, on the system of training and at each other size.
func Rollouts(tasks ...Seeds) report.Table {
	const caption = rolloutDefinition + "Both are geometric means over the unseen starts and over time. " +
		"Energy MSE is the mean squared error of that energy."
	t := report.Table{Name: "rollouts", Keys: 3, Caption: tasks[0].caption(caption)}
	t.Add("Task", "Particles", "Model", "Rollout error", "Energy error", "Energy MSE")
	for _, task := range tasks {
		add := func(particles int, kind model.Kind, seeds []evaluate.Rollouts) {
			t.Add(task.name(), strconv.Itoa(particles), looks[kind].label,
				overSeeds(seeds, func(r evaluate.Rollouts) float64 { return value(r.RolloutError) }, "failed"),
				overSeeds(seeds, func(r evaluate.Rollouts) float64 { return value(r.EnergyError) }, "failed"),
				overSeeds(seeds, func(r evaluate.Rollouts) float64 { return value(r.EnergyMSE) }, "failed"))
		}
		for _, kind := range task.kinds() {
			add(task[0].Unseen.System.Len(), kind, sample.Each(task.of(kind), rolloutsOf))
		}
		for _, size := range slices.Sorted(maps.Keys(task[0].Metrics.Sizes)) {
			for _, kind := range task.kinds() {
				if kind.RunsAnySize() {
					add(size, kind, sample.Each(task, func(o *evaluate.Outcome) evaluate.Rollouts { return o.Metrics.Sizes[size][kind].Rollouts }))
				}
			}
		}
	}
	return t
}

func rolloutsOf(m modelMetrics) evaluate.Rollouts {
	if m.Starts == nil {
		return evaluate.Rollouts{}
	}
	return m.Starts.Rollouts
}

// An errorInTime is one of the errors that each frame has.
type errorInTime struct {
	label string
	of    func(evaluate.FrameErrors) float64
}

var (
	rolloutError = errorInTime{"rollout error", func(e evaluate.FrameErrors) float64 { return e.Rollout }}
	energyError  = errorInTime{"energy error", func(e evaluate.FrameErrors) float64 { return e.Energy }}
)

// rolloutsFigure has both errors of each task.
func rolloutsFigure(tasks ...Seeds) *figure.Figure {
	caption := tasks[0].caption(rolloutDefinition + "Each curve is the geometric mean over the unseen starts.")
	f := &figure.Figure{Name: "rollout_errors", Caption: caption, Columns: 2}
	if len(tasks) > 1 {
		f.Columns = 3
	}
	for some := range slices.Chunk(tasks, f.Columns) {
		for _, e := range []errorInTime{rolloutError, energyError} {
			for _, task := range some {
				panel := e.panel(task)
				if len(tasks) > 1 {
					panel.Title = task.name()
				}
				f.Panels = append(f.Panels, panel)
			}
		}
	}
	return f
}

func (e errorInTime) panel(task Seeds) figure.Panel {
	panel := figure.Panel{XLabel: "time", YLabel: e.label, LogY: true}
	t := times(task[0].Unseen, task[0].Config.Evaluation.Frames)[1:]
	var medians []figure.Series
	for i, kind := range task.kinds() {
		var curves [][]float64
		for _, o := range task {
			if len(o.Runs[i]) > 0 {
				curves = append(curves, evaluate.GeometricCurve(o.Runs[i], e.of))
			}
		}
		if curves == nil {
			continue
		}
		median, band := looks[kind].medianInBand(t, curves)
		medians = append(medians, median)
		if len(curves) > 1 {
			panel.Series = append(panel.Series, band)
		}
	}
	panel.Series = append(panel.Series, medians...) // over all the bands
	return panel
}
