package present

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// startsOf returns one model's runs from unseen starts under each seed that has any.
func (s Seeds) startsOf(kind model.Kind) []*evaluate.Starts {
	all := sample.Each(s.of(kind), func(m modelMetrics) *evaluate.Starts { return m.Starts })
	return slices.DeleteFunc(all, func(s *evaluate.Starts) bool { return s == nil })
}

// overStarts words the spread over one seed's starts, or the spread of several seeds' medians.
func overStarts(seeds []*evaluate.Starts, of func(*evaluate.Starts) evaluate.Spread, beyond string) string {
	if len(seeds) == 1 {
		return medianAndRange(of(seeds[0]), beyond)
	}
	return overSeeds(seeds, func(s *evaluate.Starts) float64 { return value(of(s).Median) }, beyond)
}

func departure(seeds []*evaluate.Starts) string {
	time := func(s *evaluate.Starts) evaluate.Spread { return s.DepartureTime }
	return overStarts(seeds, time, "over "+report.Number(seeds[0].Duration))
}

func errorOfL(s *evaluate.Starts) evaluate.Spread { return s.MAE.Lagrangian }
func errorOfP(s *evaluate.Starts) evaluate.Spread { return s.MAE.LinearMomentum }

func divergedRuns(s *evaluate.Starts) float64 { return math.Round(s.Diverged * float64(s.Count)) }

func diverged(seeds []*evaluate.Starts) string {
	median, span, _ := strings.Cut(overSeeds(seeds, divergedRuns, ""), " ")
	return strings.TrimSpace(fmt.Sprintf("%s of %d %s", median, seeds[0].Count, span))
}

// Starts is the main table of runs on generated data.
func Starts(tasks ...Seeds) report.Table {
	const caption = "Simulations from unseen starts: %s. " +
		"A run diverges if its kinetic energy reaches %d times the truth's greatest. " +
		"It leaves the truth when its particles are off by %g of the distance between neighbours, or a single one by that share of its path's size. " +
		"MAE is the mean absolute error, of the Lagrangian L and the linear momentum P."
	summary := "the median, and the range"
	if len(tasks[0]) > 1 {
		summary = "each seed's median"
	}
	t := report.Table{Name: "unseen_starts", Keys: 2, Caption: tasks[0].caption(fmt.Sprintf(caption, summary, evaluate.BlownUp, evaluate.Departure))}
	lacksEnergy := func(l *learn.Learned) bool { return !l.Model.Design.HasEnergy() }
	if slices.ContainsFunc(tasks, func(task Seeds) bool { return slices.ContainsFunc(task[0].Learned, lacksEnergy) }) {
		t.Caption += " For a model with no Lagrangian, the true one is taken at its states."
	}
	t.Add("Task", "Model", "Diverged", "Leaves the truth at time", "MAE L", "MAE P")
	for _, task := range tasks {
		for _, kind := range task.kinds() {
			if s := task.startsOf(kind); len(s) > 0 {
				t.Add(task.name(), looks[kind].label, diverged(s), departure(s),
					overStarts(s, errorOfL, "failed"), overStarts(s, errorOfP, "failed"))
			}
		}
		task.addFailed(&t)
	}
	return t
}

// startsFinding words one model's runs.
func startsFinding(task Seeds, kind model.Kind) string {
	label, seeds := looks[kind].label, task.startsOf(kind)
	if len(seeds) == 0 {
		return fmt.Sprintf("%s could not be tried on unseen states: %s.", label, task.of(kind)[0].Failure)
	}
	fate := "None leaves the truth within a time of " + report.Number(seeds[0].Duration)
	if slices.ContainsFunc(seeds, func(s *evaluate.Starts) bool { return s.Departed > 0 }) {
		fate = "They leave the truth at time " + departure(seeds)
	}
	const finding = "%s has a relative force error of %s. " +
		"From unseen starts, %s runs diverge, and the median error of the Lagrangian is %s. %s."
	force := overSeeds(task.of(kind), forceError.of, report.Missing)
	return fmt.Sprintf(finding, label, force, diverged(seeds), overStarts(seeds, errorOfL, "infinite"), fate)
}

func startsCaption(task Seeds) string {
	bands := "Lines are medians, and bands the range."
	if len(task) > 1 {
		bands = fmt.Sprintf("Each of %d seeds gives its median over the starts. "+
			"Lines are the median of those, and bands their range.", len(task))
	}
	return "How far simulations from unseen starts are from the truth: " +
		"the particles' RMS error of position, over the distance between neighbours. " +
		bands + " Above the black line, a run has left the truth."
}

// startsPanel plots each model's distance from the truth in time.
func startsPanel(task Seeds, title string) figure.Panel {
	panel := figure.Panel{Title: title, XLabel: "time", YLabel: "distance from the truth", LogY: true}
	t := times(task[0].Unseen, task[0].Config.Evaluation.Frames)[1:]
	var medians []figure.Series
	for i, kind := range task.kinds() {
		var curves [][]float64
		for _, o := range task {
			own := sample.Each(o.Runs[i], distancesInView)
			if len(task) > 1 && len(own) > 0 {
				median, _ := looks[kind].medianInBand(t, own)
				own = [][]float64{median.Y}
			}
			curves = append(curves, own...)
		}
		if len(curves) > 0 {
			median, band := looks[kind].medianInBand(t, curves)
			panel.Series = append(panel.Series, band)
			medians = append(medians, median)
		}
	}
	ends, level := []float64{t[0], t[len(t)-1]}, []float64{evaluate.Departure, evaluate.Departure}
	panel.Series = append(panel.Series, medians...) // over all the bands
	panel.Series = append(panel.Series, look{"Departure", figure.Reference}.series(ends, level))
	return panel
}

// distancesInView returns a run's distances after its first frame, clamped to what a logarithmic axis shows.
func distancesInView(r evaluate.Run) []float64 {
	const least, most = 1e-16, 1e3
	return sample.Each(r.Distances[1:], func(d float64) float64 { return min(max(d, least), most) })
}
