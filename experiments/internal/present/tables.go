package present

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

var maeHeader = []string{"MAE L", "MAE H", "MAE P", "MAE J"}

func maeCells(s evaluate.Score) []string {
	if s.MAE == nil {
		return []string{"failed", report.Missing, report.Missing, report.Missing}
	}
	errors := s.MAE.List()
	return sample.Each(errors[:], report.Number)
}

// Comparison is the table of all errors from the first unseen start.
func Comparison(tasks ...Seeds) report.Table {
	const caption = "The first unseen start alone. The force error is relative RMS, in the test states. " +
		"MAE is the mean absolute error of the Lagrangian L, the Hamiltonian H, " +
		"and the linear and angular momenta P and J. " +
		"The last two columns are the MAE of L from a shifted and rotated start, and with more particles."
	t := report.Table{Name: "comparison", Caption: tasks[0].caption(caption), Keys: 2}
	t.Add(slices.Concat(
		[]string{"Task", "Model", "Validation", "Force error"},
		maeHeader,
		[]string{"L, moved", "L, larger"},
	)...)
	for _, task := range tasks {
		for _, kind := range task.kinds() {
			seeds := task.of(kind)
			row := []string{task.name(), looks[kind].label}
			for _, m := range []measure{validationLoss, forceError} {
				row = append(row, overSeeds(seeds, m.of, report.Missing))
			}
			for k, beyond := range maeCells(evaluate.Score{}) {
				row = append(row, overSeeds(seeds, func(m modelMetrics) float64 { return mae(m.Score)[k] }, beyond))
			}
			moved := overSeeds(seeds, func(m modelMetrics) float64 { return mae(*m.Moved)[0] }, "failed")
			larger := "cannot run"
			if kind.RunsAnySize() {
				larger = overSeeds(task, largerError(kind), "failed")
			}
			t.Add(append(row, moved, larger)...)
		}
		task.addFailed(&t)
	}
	return t
}

func largerError(kind model.Kind) func(*evaluate.Outcome) float64 {
	return func(o *evaluate.Outcome) float64 { return mae(o.Metrics.Larger.Of(kind))[0] }
}

// ComparisonBySeed has the rows of Comparison for each seed. With several, a last column names it.
func ComparisonBySeed(tasks ...Seeds) report.Table {
	if len(tasks[0]) == 1 {
		return Comparison(tasks...)
	}
	t := report.Table{Rows: [][]string{append(Comparison(tasks...).Rows[0], "Seed")}}
	for _, o := range slices.Concat(tasks...) {
		for _, row := range Comparison(Seeds{o}).Rows[1:] {
			t.Add(append(row, strconv.Itoa(o.Config.Seed))...)
		}
	}
	return t
}

var stops = map[string]string{"loss": "stop_loss reached", "epochs": "epochs ran out", "stalled": "no more progress"}

// Training is the table of how each model was trained.
func Training(tasks ...Seeds) report.Table {
	const caption = "Training. A loss on trajectories counts frames as its states, and one on accelerations samples. " +
		"The values of the two cannot be compared."
	t := report.Table{Name: "training", Caption: tasks[0].caption(caption), Keys: 2}
	t.Add("Task", "Model", "States", "Optimiser", "Epochs", "Seconds", "Train loss", "Validation", "Stopped", "Loss")
	for _, task := range tasks {
		for _, kind := range task.kinds() {
			seeds := task.of(kind)
			row := []string{task.name(), looks[kind].label, strconv.Itoa(seeds[0].TrainingStates), seeds[0].Optimizer}
			for _, m := range []measure{epochs, trainSeconds, trainLoss, validationLoss} {
				row = append(row, overSeeds(seeds, m.of, report.Missing))
			}
			reasons := slices.Sorted(slices.Values(sample.Each(seeds, func(m modelMetrics) string { return stops[m.Stop] })))
			t.Add(append(row, strings.Join(slices.Compact(reasons), ", or "), seeds[0].Loss)...)
		}
		task.addFailed(&t)
	}
	return t
}

// symmetry is the table of all errors from the moved start and with more particles.
func symmetry(name string, o *evaluate.Outcome) report.Table {
	const caption = "The same state, turned by a radian about (1, 2, 3) and shifted by (3, −2, 1); " +
		"and a larger system."
	t := report.Table{Name: name, Caption: caption, Keys: 2}
	add := func(start, label string, errors []string) { t.Add(append([]string{start, label}, errors...)...) }
	add("Start", "Model", maeHeader)
	for _, l := range o.Learned {
		kind := l.Model.Design.Kind
		add("shifted and rotated", looks[kind].label, maeCells(*o.Metrics.Of(kind).Moved))
	}
	for _, kind := range o.Metrics.Kinds() {
		if larger := o.Metrics.Larger; kind.RunsAnySize() {
			add(fmt.Sprint(larger.Particles, " particles"), looks[kind].label, maeCells(larger.Of(kind)))
		}
	}
	return t
}

// addFailed adds a row for each model whose training failed, to a table that begins with the task and the model.
func (s Seeds) addFailed(t *report.Table) {
	for _, kind := range config.Kinds {
		if s[0].Metrics.Failed[kind] != "" {
			t.Add(append([]string{s.name(), looks[kind].label, "failed"}, slices.Repeat([]string{report.Missing}, len(t.Rows[0])-3)...)...)
		}
	}
}

// Failures says why each model's training failed.
func Failures(m *evaluate.Metrics) (findings []string) {
	for _, kind := range config.Kinds {
		if cause := m.Failed[kind]; cause != "" {
			findings = append(findings, fmt.Sprintf("%s failed: %s.", looks[kind].label, cause))
		}
	}
	return findings
}

// mae returns the errors of a score, which are NaN if the simulation failed.
func mae(s evaluate.Score) [4]float64 {
	if s.MAE == nil {
		return [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	return s.MAE.List()
}
