// Package trained answers what needs a model's terms, its weights and its record together: the values and
// bands of its curves, where its data lay, how it goes on beyond them, and what it has measured.
// The exports, the plots and the search for formulas build on it.
package trained

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// A Model is a list of terms with weights. Its methods do not change it.
type Model struct {
	*lagrangian.List
	Weights  []float64
	Training record.Training
}

// A Function is a graph of samples and the model's weights.
type Function = func(x graph.Expr, w *graph.Weights) graph.Expr

// Evaluate computes f for samples of the given number of rows.
func (m *Model) Evaluate(rows int, samples []float64, f Function) ([]float64, error) {
	compiled, err := graph.NewFunction(rows, m.Weights, f)
	if err != nil {
		return nil, err
	}
	return compiled.At(samples)
}

// WithSlopes computes a function of one number, and its derivative.
func (m *Model) WithSlopes(f Function, at []float64) (values, slopes []float64, err error) {
	both, err := m.Evaluate(1, at, func(x graph.Expr, w *graph.Weights) graph.Expr {
		return f(x, w).Stack(x.Derivative(func(x graph.Expr) graph.Expr { return f(x, w) }))
	})
	for sample := range slices.Chunk(both, 2) {
		values, slopes = append(values, sample[0]), append(slopes, sample[1])
	}
	return values, slopes, err
}

// Weigh returns the system with the masses that the model has learned, if any.
func (m *Model) Weigh(system *data.System) *data.System { return m.Masses.In(system, m.Weights) }

// Facts returns what the model knows of its data, for [data.Join].
func (m *Model) Facts() data.Facts {
	t := m.Training
	types := slices.Clone(m.Pairing.Types)
	for _, species := range t.Species {
		if species.Type != "" && !slices.Contains(types, species.Type) {
			types = append(types, species.Type)
		}
	}
	// A law from motion goes with the masses that it was fitted with. One from forces goes with any.
	relative := t.MassesAssumed && (!t.FromForces || (t.ForceUnit > 0 && !t.Units.HaveMassScale()))
	hasMasses := t.Species != nil && m.Masses.Names == nil && (!t.MassesAssumed || relative)
	var distances []float64
	for _, coverage := range t.Distances {
		for _, span := range coverage.Ranges {
			distances = append(distances, span[:]...)
		}
	}
	return data.Facts{
		Distances: distances,
		Pivot:     m.Linkage.Pivot,
		Of:        "the model",
		Units:     data.Known(t.Units, t.Units != ""),
		Masses:    data.Known(t.Species, hasMasses),
		Relative:  relative && hasMasses,
		Interval:  data.Known(t.Interval, t.Interval > 0),
		Types:     data.Known(types, types != nil),
	}
}
