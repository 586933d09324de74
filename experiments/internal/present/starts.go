package present

import (
	"fmt"
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
)

// medianAndRange words a spread. beyond stands for a value that is infinite.
func medianAndRange(s evaluate.Spread, beyond string) string {
	word := func(x *float64) string {
		if x == nil {
			return beyond
		}
		return report.Number(*x)
	}
	if s.Min == nil {
		return beyond
	}
	return fmt.Sprintf("%s (%s to %s)", word(s.Median), word(s.Min), word(s.Max))
}

func departure(s *evaluate.Starts) string {
	return medianAndRange(s.DepartureTime, "over "+report.Number(s.Duration))
}

func diverged(s *evaluate.Starts) string {
	return fmt.Sprintf("%.0f of %d", s.Diverged*float64(s.Count), s.Count)
}

// Starts is the main table of runs on generated data.
func Starts(outcomes ...*evaluate.Outcome) report.Table {
	const caption = "Simulations from unseen starts: the median, and the range. " +
		"A run diverges if its kinetic energy reaches %d times the truth's greatest. " +
		"It leaves the truth when its particles are off by %g of the distance between neighbours. " +
		"MAE is the mean absolute error, of the Lagrangian L and the linear momentum P."
	t := report.Table{Caption: fmt.Sprintf(caption, evaluate.BlownUp, evaluate.Departure)}
	t.Add("Task", "Model", "Diverged", "Leaves the truth at time", "MAE L", "MAE P")
	for _, o := range outcomes {
		for _, l := range o.Learned {
			kind := l.Model.Design.Kind
			if s := o.Metrics.Of(kind).Starts; s != nil {
				t.Add(o.Config.Name, looks[kind].label, diverged(s), departure(s),
					medianAndRange(s.MAE.Lagrangian, "failed"), medianAndRange(s.MAE.LinearMomentum, "failed"))
			}
		}
	}
	return t
}

// startsFinding words one model's runs.
func startsFinding(label string, m *evaluate.ModelMetrics) string {
	s := m.Starts
	if s == nil {
		return fmt.Sprintf("%s could not be tried on unseen states: %s.", label, m.Failure)
	}
	fate := "None leaves the truth within a time of " + report.Number(s.Duration)
	if s.Departed > 0 {
		fate = "They leave the truth at time " + departure(s)
	}
	const finding = "%s has a relative force error of %s. " +
		"From unseen starts, %s runs diverge, and the median error of the Lagrangian is %s. %s."
	lagrangian := medianAndRange(s.MAE.Lagrangian, "infinite")
	return fmt.Sprintf(finding, label, number(m.ForceError), diverged(s), lagrangian, fate)
}

const startsCaption = "How far simulations from unseen starts are from the truth: " +
	"the particles' RMS error of position, over the distance between neighbours. " +
	"Lines are medians, and bands the range. Above the black line, a run has left the truth."

// startsPanel plots each model's distance from the truth in time.
func startsPanel(o *evaluate.Outcome, title string) figure.Panel {
	const least, most = 1e-16, 1e3 // of what a logarithmic axis shows
	panel := figure.Panel{Title: title, XLabel: "time", YLabel: "distance from the truth", LogY: true}
	t := times(o.Unseen, o.Config.Evaluation.Frames)[1:]
	var medians []figure.Series
	for i, runs := range o.Runs {
		if len(runs) == 0 {
			continue
		}
		l := looks[o.Learned[i].Model.Design.Kind]
		band := look{l.label + ", range", l.style.Band()}.series(t, nil)
		for frame := range t {
			s := evaluate.SpreadOf(apply(runs, func(r evaluate.Run) float64 {
				return math.Min(max(r.Distances[frame+1], least), most)
			}))
			band.Y = append(band.Y, *s.Median)
			band.Low, band.High = append(band.Low, *s.Min), append(band.High, *s.Max)
		}
		band.Filled = true
		panel.Series = append(panel.Series, band)
		medians = append(medians, l.series(t, band.Y))
	}
	ends, level := []float64{t[0], t[len(t)-1]}, []float64{evaluate.Departure, evaluate.Departure}
	panel.Series = append(panel.Series, medians...) // over all the bands
	panel.Series = append(panel.Series, look{"Departure", figure.Reference}.series(ends, level))
	return panel
}
