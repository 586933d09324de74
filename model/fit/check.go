package fit

import (
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// An EngineCheck is one loss on some of the training windows: with the forces read from tables, and
// with the networks evaluated at every pair.
type EngineCheck struct {
	Windows    int     `json:"windows"`
	Fused      float64 `json:"fused_loss"`
	Graph      float64 `json:"graph_loss"`
	Difference float64 `json:"difference"`
}

// checkedFrames of one window are enough to show a table that is wrong.
const checkedFrames = 3

// checkTable compares the loss on tables with the loss on the networks. It returns nil if either diverges.
func (s solution) checkTable() (*EngineCheck, error) {
	w, steps := s.windows[0], s.model.Training.Steps
	sample := []data.Trajectory{leastsq.Trajectories(s.windows[:1], w.Interval())[0].Slice(0, checkedFrames)}
	onGraph, err := s.model.TrajectoryLoss(sample, model.Graph, graph.Options{Workers: 1, Steps: steps})
	if err != nil {
		return nil, err
	}
	c := &EngineCheck{Windows: 1}
	exact := estimate{residuals: exactResiduals(sample, steps, 1), law: s.law, parameters: s.parameters}
	tabulated, err := exact.score(exact.problem(1))
	if err == nil {
		c.Graph, err = onGraph.Evaluate(s.model.Weights, nil)
	}
	if train.IsNumerical(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	c.Fused = tabulated.Loss / tabulated.Count
	c.Difference = math.Abs(c.Fused - c.Graph)
	return c, nil
}
