package present

import (
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/sample"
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
	Cause          string            // if it Failed, or one of its models did

	// byMean says that it is summed up with other seeds by their mean.
	byMean bool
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

	forceErrorInside = measure{
		"force_error_inside", "force error inside", func(m modelMetrics) float64 { return value(m.ForceErrorInside) },
	}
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
	epochs      = measure{"epochs", "epochs", func(m modelMetrics) float64 { return float64(m.Epochs) }}
	unexplained = measure{"held_out_unexplained", "unexplained share", func(m modelMetrics) float64 {
		if m.HeldOut == nil || m.HeldOut.MSE == nil {
			return math.NaN()
		}
		return m.HeldOut.Unexplained()
	}}
	lagrangianError = measure{"mae_lagrangian", "MAE of L", func(m modelMetrics) float64 { return mae(m.Score)[0] }}

	// measures are the columns of results.csv that every model has.
	measures = []measure{
		trainLoss, validationLoss, forceError, lagrangianError,
		{"mae_hamiltonian", "MAE of H", func(m modelMetrics) float64 { return mae(m.Score)[1] }},
		{"mae_linear_momentum", "MAE of P", func(m modelMetrics) float64 { return mae(m.Score)[2] }},
		{"mae_angular_momentum", "MAE of J", func(m modelMetrics) float64 { return mae(m.Score)[3] }},
		epochs,
		trainSeconds,
		{"training_states", "training states", func(m modelMetrics) float64 { return float64(m.TrainingStates) }},
	}
)

// metricsOf returns nil if the cell has no result for the model.
func (c Cell) metricsOf(kind model.Kind) modelMetrics {
	if c.Metrics == nil {
		return nil
	}
	return c.Metrics.Of(kind)
}

// failed reports whether the cell is finished, but the model's training failed.
func (c Cell) failed(kind model.Kind) bool { return c.Metrics != nil && c.Metrics.Failed[kind] != "" }

// measure returns NaN if the cell has no such number.
func (c Cell) measure(kind model.Kind, m measure) float64 {
	if c.metricsOf(kind) == nil {
		return math.NaN()
	}
	return m.of(c.Metrics.Of(kind))
}

// anyHas reports whether some cell has a measure of a model.
func anyHas(cells []Cell, kind model.Kind, m measure) bool {
	return slices.ContainsFunc(cells, func(c Cell) bool { return !math.IsNaN(c.measure(kind, m)) })
}

// anyTrains reports whether some cell has trained a model, or failed to.
func anyTrains(cells []Cell, kind model.Kind) bool {
	return slices.ContainsFunc(cells, func(c Cell) bool { return c.metricsOf(kind) != nil || c.failed(kind) })
}

// trained returns MCLNN, and the baselines that any cell has.
func trained(cells []Cell) []model.Kind {
	isAbsent := func(kind model.Kind) bool {
		return kind != model.MCLNN && !anyTrains(cells, kind)
	}
	return slices.DeleteFunc(slices.Clone(config.Kinds), isAbsent)
}

// WriteResults writes a row for each cell.
func (s RunSet) WriteResults(w io.Writer) error {
	axes, cells := s.Axes, s.Cells
	rows := [][]string{append(sample.Each(axes, func(a config.Axis) string { return a.Key }), "status")}
	for _, c := range cells {
		rows = append(rows, append(slices.Clip(c.Values), c.Status))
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
	for _, kind := range trained(cells) {
		prefix := prefixOf(kind)
		if slices.ContainsFunc(cells, func(c Cell) bool { return c.earlierMethod(kind) != "" }) {
			column(prefix+"earlier_method", func(c Cell) string { return c.earlierMethod(kind) })
		}
		if anyHas(cells, kind, unexplained) {
			numbers(prefix, kind, unexplained)
		}
		for _, m := range storedMeasures(cells, kind) {
			if !slices.Contains(rows[0], prefix+m.name) {
				numbers(prefix, kind, m)
			}
		}
	}
	return text.WriteCSV(w, rows...)
}

// prefixOf starts the names of a model's columns.
func prefixOf(kind model.Kind) string { return strings.TrimPrefix(string(kind)+"_", "mclnn_") }

func (c Cell) earlierMethod(kind model.Kind) string {
	if m := c.metricsOf(kind); m != nil {
		return m.EarlierMethod
	}
	return ""
}

// storedMeasures returns a measure for each number that a model has in the metrics.json of any cell.
func storedMeasures(cells []Cell, kind model.Kind) []measure {
	stored, names := map[modelMetrics]map[string]float64{}, map[string]float64{}
	for _, c := range cells {
		if m := c.metricsOf(kind); m != nil {
			stored[m] = c.Metrics.Numbers(kind)
			maps.Copy(names, stored[m])
		}
	}
	return sample.Each(slices.Sorted(maps.Keys(names)), func(name string) measure {
		return measure{name, strings.NewReplacer(".", " ", "_", " ").Replace(name), func(m modelMetrics) float64 {
			if x, has := stored[m][name]; has {
				return x
			}
			return math.NaN()
		}}
	})
}
