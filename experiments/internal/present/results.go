package present

import (
	"io"
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// The statuses of a cell.
const (
	Done    = "ok"
	Failed  = "failed"
	Pending = "pending"
)

// A Cell is how one run of a sweep ended.
type Cell struct {
	// Values has a label for each swept key.
	Values         []string
	Folder, Status string
	Metrics        *evaluate.Metrics // if it is Done
	Cause          string            // if it Failed
}

// A measure is one number about a model.
type measure struct {
	name, title string
	of          func(*evaluate.ModelMetrics) float64
}

type modelMetrics = *evaluate.ModelMetrics

var (
	trainLoss  = measure{"train_loss", "train loss", func(m modelMetrics) float64 { return m.TrainLoss }}
	weights    = measure{"weights", "weights", func(m modelMetrics) float64 { return float64(m.Weights) }}
	forceError = measure{"force_error", "force error", func(m modelMetrics) float64 { return value(m.ForceError) }}

	trainSeconds = measure{
		"train_seconds", "seconds of training", func(m modelMetrics) float64 { return m.TrainSeconds },
	}
	validationLoss = measure{
		"validation_loss", "validation loss", func(m modelMetrics) float64 { return value(m.ValidationLoss) },
	}
	epochsToTarget = measure{
		"epochs_to_target", "epochs to target", func(m modelMetrics) float64 { return value(m.EpochsToTarget) },
	}
	secondsToTarget = measure{
		"seconds_to_target", "seconds to target", func(m modelMetrics) float64 { return value(m.SecondsToTarget) },
	}
	lagrangianError = measure{"mae_lagrangian", "MAE of L", func(m modelMetrics) float64 { return mae(m.Score)[0] }}

	// measures are the columns of results.csv that every model has.
	measures = []measure{
		trainLoss, validationLoss, forceError, lagrangianError,
		{"mae_hamiltonian", "", func(m modelMetrics) float64 { return mae(m.Score)[1] }},
		{"mae_linear_momentum", "", func(m modelMetrics) float64 { return mae(m.Score)[2] }},
		{"mae_angular_momentum", "", func(m modelMetrics) float64 { return mae(m.Score)[3] }},
		{"epochs", "", func(m modelMetrics) float64 { return float64(m.Epochs) }},
		trainSeconds,
		{"training_states", "", func(m modelMetrics) float64 { return float64(m.TrainingStates) }},
	}
)

// measure returns NaN if the cell has no such number.
func (c Cell) measure(kind model.Kind, m measure) float64 {
	if c.Metrics == nil || c.Metrics.Of(kind) == nil {
		return math.NaN()
	}
	return m.of(c.Metrics.Of(kind))
}

// trained returns MCLNN, and the baselines that any cell has.
func trained(cells []Cell) []model.Kind {
	kinds := []model.Kind{model.MCLNN}
	for _, kind := range []model.Kind{model.Baseline, model.OriginalLNN} {
		for _, c := range cells {
			if c.Metrics != nil && c.Metrics.Of(kind) != nil {
				kinds = append(kinds, kind)
				break
			}
		}
	}
	return kinds
}

// WriteResults writes a row for each cell.
func WriteResults(w io.Writer, keys []string, cells []Cell) error {
	rows := [][]string{append(keys[:len(keys):len(keys)], "status")}
	for _, c := range cells {
		rows = append(rows, append(c.Values[:len(keys):len(keys)], c.Status))
	}
	column := func(name string, of func(Cell) string) {
		rows[0] = append(rows[0], name)
		for i, c := range cells {
			rows[i+1] = append(rows[i+1], of(c))
		}
	}
	numbers := func(prefix string, kind model.Kind, measures ...measure) {
		for _, m := range measures {
			column(prefix+m.name, func(c Cell) string {
				if x := c.measure(kind, m); !math.IsNaN(x) {
					return text.Float(x)
				}
				return ""
			})
		}
	}
	numbers("", model.MCLNN, measures...)
	numbers("", model.MCLNN, epochsToTarget, secondsToTarget)
	for _, kind := range trained(cells)[1:] {
		numbers(string(kind)+"_", kind, measures...)
	}
	column("folder", func(c Cell) string { return c.Folder })
	column("error", func(c Cell) string { return c.Cause })
	return text.WriteCSV(w, rows...)
}
