package leastsq

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A Field is a law of motion with fixed parameters.
type Field interface {
	// For returns the field for one system, to be used by the numbered worker alone.
	For(system *data.System, worker int) (Accelerator, error)
}

// An Accelerator sets a motion's A and DA from the rest.
type Accelerator interface{ Accelerate(m *Motion) error }

// A Motion is a state with its acceleration, and their tangents.
type Motion struct {
	Q, V, A []float64
	// DQ and DV are nil for a state that depends on no unknown.
	DQ, DV, DA []float64
	// Columns is a multiple of kernel.Lanes, or 0 for no tangents at all.
	Columns int
	// Parameters is how many of the first columns are the field's: all of them, or 0.
	Parameters int
}

// NoForce is free flight.
type NoForce struct{}

// For implements Field.
func (NoForce) For(*data.System, int) (Accelerator, error) { return NoForce{}, nil }

// Accelerate implements Accelerator.
func (NoForce) Accelerate(m *Motion) error {
	clear(m.A)
	clear(m.DA)
	return nil
}

// A GraphLaw is any Lagrangian, with its weights as the parameters. All derivatives come
// from its graph, by one reverse sweep for each coordinate, so it suits small systems.
type GraphLaw struct {
	jacobians map[*data.System][]*graph.Jacobian
}

// NewGraphLaw compiles the Lagrangian for each system of the windows.
func NewGraphLaw(
	lagrangian func(*data.System) graph.Lagrangian, windows []*Window, options graph.Options,
) (*GraphLaw, error) {
	law := &GraphLaw{map[*data.System][]*graph.Jacobian{}}
	for _, w := range windows {
		if law.jacobians[w.System] != nil {
			continue
		}
		var err error
		if law.jacobians[w.System], err = lagrangian(w.System).Jacobians(options); err != nil {
			return nil, err
		}
	}
	return law, nil
}

// Field implements Law.
func (l *GraphLaw) Field(weights []float64) (Field, error) { return graphField{l, weights}, nil }

// Coordinates implements Law.
func (l *GraphLaw) Coordinates(weights []float64) ([]float64, error) { return weights, nil }

// Move implements Law.
func (l *GraphLaw) Move(_ []float64, target Target) ([]float64, error) {
	return target.Coordinates, nil
}

type graphField struct {
	*GraphLaw
	weights []float64
}

func (f graphField) For(system *data.System, worker int) (Accelerator, error) {
	j, n := f.jacobians[system][worker], 3*system.Len()
	first, end := j.Weights()
	a := &graphAccelerator{jacobian: j, first: first, span: end - first}
	a.byState, a.byWeights = make([]float64, n*2*n), make([]float64, n*a.span)
	return a, j.Load(f.weights)
}

type graphAccelerator struct {
	jacobian                  *graph.Jacobian
	first, span               int // of the weights
	state, byState, byWeights []float64
	product                   []float64
}

// Accelerate uses da = (∂a/∂q) dq + (∂a/∂v) dv + ∂a/∂weights.
func (a *graphAccelerator) Accelerate(m *Motion) error {
	a.state = append(append(a.state[:0], m.Q...), m.V...)
	if m.Columns == 0 {
		return a.jacobian.At(a.state, m.A, nil, nil)
	}
	if err := a.jacobian.At(a.state, m.A, a.byState, a.byWeights); err != nil {
		return err
	}
	n := len(m.Q)
	clear(m.DA)
	if m.DQ != nil {
		a.product = resized(a.product, len(m.DA))
		kernel.MatMul(m.DA, a.byState, m.DQ, n, n, m.Columns, 2*n, 1)
		kernel.MatMul(a.product, a.byState[n:], m.DV, n, n, m.Columns, 2*n, 1)
		kernel.Add(m.DA, 1, m.DA, 1, a.product)
	}
	for i := 0; m.Parameters > 0 && i < n; i++ {
		row := m.DA[i*m.Columns+a.first:][:a.span]
		kernel.Add(row, 1, row, 1, a.byWeights[i*a.span:])
	}
	return nil
}

// resized returns zeros, in the memory of values if that is large enough.
func resized(values []float64, size int) []float64 {
	values = slices.Grow(values[:0], size)[:size]
	clear(values)
	return values
}
