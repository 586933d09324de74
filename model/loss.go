package model

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// TrajectoryLoss returns the paper's loss on the windows, as a function of the
// model's weights. It runs on the fused engine if fused is set, which needs a
// design that is PairsOnly, and otherwise on the graph engine.
func (m *Model) TrajectoryLoss(windows []data.Trajectory, fused bool, options graph.Options) (graph.Loss, error) {
	for _, window := range windows {
		if err := m.Accepts(window.System); err != nil {
			return nil, err
		}
	}
	d := m.Design
	switch {
	case !fused:
		return graph.NewRolloutLoss(d.Lagrangian, windows, options)
	case d.PairsOnly():
		return graph.NewFusedLoss(d.pairEnergy, d.Pairing, windows, options)
	}
	return nil, fault.Input("the fused engine runs only pair potentials, and this %s model has more: use the graph engine", d.Kind)
}
