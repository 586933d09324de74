package learn

import (
	"errors"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// checkedPairs is about how many pair evaluations a check may take.
const checkedPairs = 2e7

// checkFused recomputes the training loss on the graph engine. It returns nil if either loss diverges.
func (t *Trainer) checkFused(l *Learned, windows []data.Trajectory) (*fit.EngineCheck, error) {
	n, steps := l.Model.Design.Particles, l.Model.Training.Steps
	windows = sample.Spread(windows, max(1, int(checkedPairs/float64(n*n/2*steps*len(windows[0].Frames)))))
	fused, fusedErr := t.score(l, model.Fused, dataset.Part{Trajectories: windows})
	onGraph, graphErr := t.score(l, model.Graph, dataset.Part{Trajectories: windows})
	if err := errors.Join(fusedErr, graphErr); err != nil || math.IsInf(fused+onGraph, 1) {
		return nil, err
	}
	return &fit.EngineCheck{Windows: len(windows), Fused: fused, Graph: onGraph, Difference: math.Abs(fused - onGraph)}, nil
}
