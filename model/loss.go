package model

import (
	"reflect"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// An Engine is a way to compute the trajectory loss.
type Engine string

// The engines.
const (
	Graph Engine = "graph" // for any design
	Fused Engine = "fused" // much faster, for a design that is PairsOnly, with any cutoff within half the box
	Tape  Engine = "tape"  // Gorgonia's TapeMachine: for any design, but slow
)

// TrajectoryLoss returns the paper's loss on the windows, as a function of the
// model's weights. A new model takes the windows for its training data.
func (m *Model) TrajectoryLoss(windows []data.Trajectory, engine Engine, options graph.Options) (graph.Loss, error) {
	loss, err := m.Design.trajectoryLoss(windows, engine, options)
	if err == nil {
		m.recordIfNew(windows, max(options.Steps, 1))
	}
	return loss, err
}

// recordIfNew keeps what explain, score and simulate need to know of the training data.
func (m *Model) recordIfNew(windows []data.Trajectory, steps int) {
	if reflect.ValueOf(m.Training).IsZero() {
		m.Training = m.Design.Describe(windows, steps)
	}
}

func (d Design) trajectoryLoss(windows []data.Trajectory, engine Engine, options graph.Options) (graph.Loss, error) {
	terms := d.Terms()
	for _, window := range windows {
		if err := terms.Accepts(window.System); err != nil {
			return nil, err
		}
	}
	switch {
	case engine == Tape || (engine == Graph && options.Tape):
		options.Tape = true
		return graph.NewRolloutLoss(d.Lagrangian, windows, options)
	case engine == Graph || (engine == Fused && d.PairsOnly() && d.Continuations != nil): // no table follows the kink at an edge
		return graph.NewRolloutLoss(d.onEngine(terms.Law(), nil), windows, options)
	case engine == Fused && d.PairsOnly():
		potential := func(kind int, r graph.Expr, w *graph.Weights) graph.Expr { return terms.Potentials[kind].Smooth(r, w) }
		return graph.NewFusedLoss(potential, terms.Pairing, windows, options)
	}
	return nil, fault.Input("the engine %q cannot run this %s model: use the graph engine", engine, d.Kind)
}

// AccelerationLoss returns the loss of the paper's baseline, as a function of the model's weights:
// the mean squared error of the accelerations in states of one system. A new model takes them for its
// training data. They tell no time step, so a simulation of it needs one.
func (m *Model) AccelerationLoss(
	system *data.System, states []data.State, accelerations [][]float64, options graph.Options,
) (graph.Loss, error) {
	if err := m.Accepts(system); err != nil {
		return nil, err
	}
	whole := m.Design.Lagrangian
	if !options.Tape {
		whole = m.Design.onEngine(m.Design.Terms().Law(), nil)
	}
	loss, err := graph.NewAccelerationLoss(whole(system), states, accelerations, options)
	if err == nil {
		m.recordIfNew([]data.Trajectory{{System: system, Frames: states}}, 0)
	}
	return loss, err
}
