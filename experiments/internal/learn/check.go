package learn

import (
	"errors"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// checkedPairs is about how many pair evaluations a check may take.
const checkedPairs = 2e7

// checkFused recomputes the training loss on the graph engine. It returns nil if either loss diverges.
func (t *Trainer) checkFused(m *model.Model, windows []data.Trajectory, steps int) (*fit.EngineCheck, error) {
	n := m.Design.Particles
	windows = sample.Spread(windows, max(1, int(checkedPairs/float64(n*n/2*steps*len(windows[0].Frames)))))
	fused, fusedErr := t.score(m, model.Fused, windows, steps)
	onGraph, graphErr := t.score(m, model.Graph, windows, steps)
	if err := errors.Join(fusedErr, graphErr); err != nil || math.IsInf(fused+onGraph, 1) {
		return nil, err
	}
	return &fit.EngineCheck{Windows: len(windows), Fused: fused, Graph: onGraph, Difference: math.Abs(fused - onGraph)}, nil
}
