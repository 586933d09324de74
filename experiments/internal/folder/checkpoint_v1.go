package folder

import (
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/snapshot"
)

// A stateV1 is a train.State as version 1 of the checkpoint has it, with room for the
// state of either optimiser.
type stateV1 struct {
	Start, Next, Best []float64
	BestLoss          float64
	Stop              train.Stop
	History           []float64
	Validation        []train.Point
	Progress          train.Point
	Seconds           float64
	TargetEpoch       int
	TargetSeconds     float64

	Adam struct{ Mean, Square []float64 }
	BFGS struct {
		X, Gradient, Direction    []float64
		F, Step, Low, High, Reach float64
		Trials                    int
		Curvature                 struct {
			Dense, Products []float64
			Steps, Changes  [][]float64
		}
	}
}

// migrate returns the State that goes on just as the old one would.
func (old *stateV1) migrate() (s *train.State, err error) {
	s = &train.State{
		Start: old.Start, Next: old.Next, Best: old.Best, BestLoss: old.BestLoss, Stop: old.Stop,
		History: old.History, Validation: old.Validation, Progress: old.Progress,
		Seconds: old.Seconds, TargetEpoch: old.TargetEpoch, TargetSeconds: old.TargetSeconds,
	}
	switch {
	case old.Adam.Mean != nil && s.Epoch() > 0:
		s.Optimizer, err = snapshot.Save(adamV2{old.Adam.Mean, old.Adam.Square, s.Epoch(), s.History[0]})
	case old.BFGS.X != nil:
		s.Optimizer, err = snapshot.Save(old.BFGS)
	}
	return s, err
}

// adamV2 is what Adam saves from version 2 on.
type adamV2 struct {
	Mean, Square []float64
	Steps        int
	FirstLoss    float64
}
