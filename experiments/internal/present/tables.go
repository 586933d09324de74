package present

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
)

var maeHeader = []string{"MAE L", "MAE H", "MAE P", "MAE J"}

func maeCells(s evaluate.Score) []string {
	if s.MAE == nil {
		return []string{"failed", report.Missing, report.Missing, report.Missing}
	}
	errors := s.MAE.List()
	return apply(errors[:], report.Number)
}

func lagrangianCell(s evaluate.Score) string { return maeCells(s)[0] }

// Comparison is the table of all errors from the first unseen start.
func Comparison(outcomes ...*evaluate.Outcome) report.Table {
	const caption = "The first unseen start alone. The force error is relative RMS, in the validation states. " +
		"MAE is the mean absolute error of the Lagrangian L, the Hamiltonian H, " +
		"and the linear and angular momenta P and J. " +
		"The last two columns are the MAE of L from a shifted and rotated start, and with more particles."
	t := report.Table{Caption: caption}
	t.Add(slices.Concat(
		[]string{"Task", "Model", "Validation", "Force error"},
		maeHeader,
		[]string{"L, moved", "L, larger"},
	)...)
	for _, o := range outcomes {
		for i, l := range o.Learned {
			kind := l.Model.Design.Kind
			m := o.Metrics.Of(kind)
			larger := "cannot run"
			if i == 0 {
				larger = lagrangianCell(o.Metrics.Larger.Score)
			}
			t.Add(slices.Concat(
				[]string{o.Config.Name, looks[kind].label, number(m.ValidationLoss), number(m.ForceError)},
				maeCells(m.Score),
				[]string{lagrangianCell(*m.Moved), larger},
			)...)
		}
	}
	return t
}

var stops = map[string]string{"loss": "stop_loss reached", "epochs": "epochs ran out", "stalled": "no more progress"}

// Training is the table of how each model was trained.
func Training(outcomes ...*evaluate.Outcome) report.Table {
	const caption = "Training. States are frames for MCLNN, and samples with their accelerations for a baseline."
	t := report.Table{Caption: caption}
	t.Add("Task", "Model", "States", "Optimiser", "Epochs", "Seconds", "Train loss", "Validation", "Stopped")
	for _, o := range outcomes {
		for _, l := range o.Learned {
			kind := l.Model.Design.Kind
			m := o.Metrics.Of(kind)
			t.Add(
				o.Config.Name, looks[kind].label, strconv.Itoa(m.TrainingStates),
				m.Optimizer, strconv.Itoa(m.Epochs), fmt.Sprintf("%.2f", m.TrainSeconds),
				report.Number(m.TrainLoss), number(m.ValidationLoss), stops[m.Stop],
			)
		}
	}
	return t
}

// symmetry is the table of all errors from the moved start and with more particles.
func symmetry(o *evaluate.Outcome) report.Table {
	const caption = "The same state, turned by a radian about (1, 2, 3) and shifted by (3, −2, 1); " +
		"and a larger system."
	t := report.Table{Caption: caption}
	add := func(start, label string, errors []string) { t.Add(append([]string{start, label}, errors...)...) }
	add("Start", "Model", maeHeader)
	for _, l := range o.Learned {
		kind := l.Model.Design.Kind
		add("shifted and rotated", looks[kind].label, maeCells(*o.Metrics.Of(kind).Moved))
	}
	larger := o.Metrics.Larger
	add(fmt.Sprint(larger.Particles, " particles"), mclnn.label, maeCells(larger.Score))
	return t
}

// mae returns the errors of a score, which are NaN if the simulation failed.
func mae(s evaluate.Score) [4]float64 {
	if s.MAE == nil {
		return [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	return s.MAE.List()
}
