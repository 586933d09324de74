package learn

import (
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/model"
)

// An EngineCheck is one loss, on some or all of the training data, by both engines.
type EngineCheck struct {
	Windows    int     `json:"windows"`
	Fused      float64 `json:"fused_loss"`
	Graph      float64 `json:"graph_loss"`
	Difference float64 `json:"difference"`
}

// The graph engine visits all pairs. So a check keeps to checkedPairs pair evaluations,
// and that of a fit to a sample of so many particles and frames.
const checkedPairs, checkedParticles, checkedFrames = 2e7, 32, 3

// checkFused recomputes the training loss on the graph engine.
func (t *Trainer) checkFused(m *model.Model, windows []data.Trajectory, steps int) (*EngineCheck, error) {
	n := m.Design.Particles
	windows = dataset.Spread(windows, max(1, int(checkedPairs/float64(n*n/2*steps*len(windows[0].Frames)))))
	fused, err := t.score(m, model.Fused, windows, steps)
	if err != nil {
		return nil, err
	}
	return t.compareWithGraph(m, windows, steps, fused)
}

// checkTable does so for rollouts that read the network's force from a table.
func (r *regression) checkTable() (*EngineCheck, error) {
	whole := leastsq.Trajectories(r.windows[:1], r.interval)[0]
	n := min(whole.System.Len(), checkedParticles)
	if r.Model.Design.Pairing.Bonds != nil && n < whole.System.Len() {
		return nil, nil // a part of the system would lack bonds
	}
	particles := make([]int32, n)
	for i := range particles {
		particles[i] = int32(i)
	}
	sample := []data.Trajectory{{System: whole.System.Subsystem(particles), Interval: r.interval}}
	for _, f := range whole.Frames[:checkedFrames] {
		sample[0].Frames = append(sample[0].Frames, data.State{Q: f.Q[:3*n], V: f.V[:3*n]})
	}
	exact := exactResiduals(sample, r.stride)
	e, err := exact.score(exact.problem(1, r.Workers), r.fitted)
	if err != nil {
		return nil, err
	}
	return r.compareWithGraph(r.Model, sample, r.stride, e.Loss/e.Count)
}

// compareWithGraph returns nil if either loss diverges.
func (t *Trainer) compareWithGraph(
	m *model.Model, windows []data.Trajectory, steps int, fused float64,
) (*EngineCheck, error) {
	onGraph, err := t.score(m, model.Graph, windows, steps)
	if err != nil || math.IsInf(fused+onGraph, 1) {
		return nil, err
	}
	return &EngineCheck{len(windows), fused, onGraph, math.Abs(fused - onGraph)}, nil
}
