package model

import (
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
// model's weights.
func (m *Model) TrajectoryLoss(windows []data.Trajectory, engine Engine, options graph.Options) (graph.Loss, error) {
	for _, window := range windows {
		if err := m.Accepts(window.System); err != nil {
			return nil, err
		}
	}
	d := m.Design
	switch {
	case engine == Tape || (engine == Graph && options.Tape):
		options.Tape = true
		return graph.NewRolloutLoss(d.Lagrangian, windows, options)
	case engine == Graph || (engine == Fused && d.PairsOnly() && d.Continuations != nil): // no table follows the kink at an edge
		return graph.NewRolloutLoss(d.onEngine(d.law()), windows, options)
	case engine == Fused && d.PairsOnly():
		pairs, _ := find[*pairTerm](d)
		return graph.NewFusedLoss(pairs.smoothEnergy, d.Pairing, windows, options)
	}
	return nil, fault.Input("the engine %q cannot run this %s model: use the graph engine", engine, d.Kind)
}

// AccelerationLoss returns the loss of the paper's baseline, as a function of the model's weights:
// the mean squared error of the accelerations in states of one system.
func (m *Model) AccelerationLoss(
	system *data.System, states []data.State, accelerations [][]float64, options graph.Options,
) (graph.Loss, error) {
	if err := m.Accepts(system); err != nil {
		return nil, err
	}
	lagrangian := m.Design.Lagrangian
	if !options.Tape {
		lagrangian = m.Design.onEngine(m.Design.law())
	}
	return graph.NewAccelerationLoss(lagrangian(system), states, accelerations, options)
}
