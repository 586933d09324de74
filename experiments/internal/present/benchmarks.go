package present

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

var (
	stateError = measure{"state_error", "state error", func(m modelMetrics) float64 { return value(rolloutsOf(m).StateError) }}
	energyMSE  = measure{"energy_mse", "energy MSE", func(m modelMetrics) float64 { return value(rolloutsOf(m).EnergyMSE) }}
)

// published has the figures of the tasks' own papers. Each stands beside our model of its kind.
var published = []struct {
	task    string
	measure measure
	kind    model.Kind
	theirs  string
}{
	{"chain_pendulum", stateError, model.MCLNN, "CLNN 9.3e-4, CHNN 1.1e-3"},
	{"chain_pendulum", stateError, model.HNN, "0.34"},
	{"chain_pendulum", stateError, model.NeuralODE, "0.44"},
	{"two_body", energyMSE, model.MCLNN, report.Missing},
	{"two_body", energyMSE, model.HNN, "3.9e-5"},
	{"two_body", energyMSE, model.NeuralODE, "0.063"},
	{"three_body", energyMSE, model.MCLNN, report.Missing},
	{"three_body", energyMSE, model.HNN, "0.042"},
	{"three_body", energyMSE, model.NeuralODE, "110"},
}

// Published sets our figures beside those.
func Published(tasks []Seeds) report.Table {
	const caption = "Our figures beside those of Finzi, Wang and Wilson (2020) and of Greydanus, Dzamba and Yosinski (2019), " +
		"whose protocols differ from ours. The state error is ‖z′ − z‖ / ‖z′ + z‖ for all positions and velocities, as a geometric mean."
	t := report.Table{Name: "published", Keys: 3, Caption: tasks[0].caption(caption)}
	t.Add("Task", "Figure", "Model", "Ours", "Published")
	for _, row := range published {
		i := slices.IndexFunc(tasks, func(task Seeds) bool { return task.name() == row.task })
		if i >= 0 && slices.Contains(tasks[i].kinds(), row.kind) {
			t.Add(row.task, row.measure.title, looks[row.kind].label, overSeeds(tasks[i].of(row.kind), row.measure.of, "failed"), row.theirs)
		}
	}
	return t
}

// Benchmarks returns the report on the tasks of later papers.
func Benchmarks(tasks []Seeds) *report.Page {
	seeds := fmt.Sprintf("These results are medians over %d seeds, with their ranges.", len(tasks[0]))
	if len(tasks[0]) == 1 {
		seeds = "These results are from one seed. mclnn reproduce benchmarks --seeds 5 gives medians and ranges."
	}
	training := figureSection("Training", lossFigure(tasks...))
	training.Tables = []report.Table{Training(tasks...)}
	return &report.Page{
		Title: "MCLNN: the tasks of later papers",
		Findings: []string{
			"All these tasks have only forces between pairs, gravity, drag and links. MCLNN assumes that, and the baselines do not.", seeds,
		},
		Tables: []report.Table{Rollouts(tasks...), Published(tasks)},
		Sections: []report.Section{
			{Heading: "Unseen starts", Figures: []*figure.Figure{rolloutsFigure(tasks...)}, Tables: []report.Table{Starts(tasks...), Comparison(tasks...)}},
			training,
		},
	}
}

// WriteBenchmarks writes a row for each task, seed and model, with all numbers of its metrics.
func WriteBenchmarks(w io.Writer, tasks []Seeds) error {
	rows, columns := [][]string{{"task", "seed", "model"}}, map[string]float64{}
	var numbers []map[string]float64
	for _, o := range slices.Concat(tasks...) {
		for _, kind := range o.Metrics.Kinds() {
			rows = append(rows, []string{o.Config.Name, strconv.Itoa(o.Config.Seed), string(kind)})
			numbers = append(numbers, o.Metrics.Numbers(kind))
			maps.Copy(columns, numbers[len(numbers)-1])
		}
	}
	for _, name := range slices.Sorted(maps.Keys(columns)) {
		rows[0] = append(rows[0], name)
		for i, own := range numbers {
			cell := ""
			if x, has := own[name]; has {
				cell = text.Float(x)
			}
			rows[i+1] = append(rows[i+1], cell)
		}
	}
	return text.WriteCSV(w, rows...)
}
