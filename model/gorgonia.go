package model

import (
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/graph"
)

// PairPotential adds the V of PairLaw to a Gorgonia graph of your own, as stock ops,
// and returns V of each element of r. r is float64, of any shape. gorgonia.Grad of the
// sum by r is −F.
func (m *Model) PairPotential(kind int, r *gorgonia.Node) (*gorgonia.Node, error) {
	v, err := m.trained().Potential(kind)
	if err != nil {
		return nil, err
	}
	return graph.Embed(r, m.Weights, v.At)
}

// A Trainable is a model whose pair potentials have their weights as nodes in a Gorgonia graph of your own.
type Trainable struct {
	model     Model
	variables *graph.Variables
}

// Trainable starts from the model's weights. Training it leaves the model as it is.
func (m *Model) Trainable(g *gorgonia.ExprGraph) *Trainable {
	return &Trainable{*m, graph.NewVariables(g, m.Weights)}
}

// PairPotential is like [Model.PairPotential], but its result depends on the Weights.
func (t *Trainable) PairPotential(kind int, r *gorgonia.Node) (*gorgonia.Node, error) {
	v, err := t.model.trained().Potential(kind)
	if err != nil {
		return nil, err
	}
	return t.variables.Embed(r, v.At)
}

// PairForce returns F = −dV/dr in the same way. A loss of forces needs it, since Gorgonia cannot differentiate twice.
func (t *Trainable) PairForce(kind int, r *gorgonia.Node) (*gorgonia.Node, error) {
	v, err := t.model.trained().Potential(kind)
	if err != nil {
		return nil, err
	}
	return t.variables.Embed(r, func(r graph.Expr, w *graph.Weights) graph.Expr {
		return r.Derivative(func(r graph.Expr) graph.Expr { return v.At(r, w) }).Scale(-1)
	})
}

// Weights returns the nodes that the potentials and forces so far depend on, for gorgonia.Grad and a solver.
func (t *Trainable) Weights() gorgonia.Nodes { return t.variables.Nodes() }

// Model returns the model with the present values of the Weights. If those have changed, it has no verdict or error bars.
func (t *Trainable) Model() *Model {
	m := t.model
	if m.Weights = t.variables.Values(); !slices.Equal(m.Weights, t.model.Weights) {
		m.Training = m.Training.ForOtherWeights()
	}
	return &m
}
