package folder

import (
	"encoding/gob"
	"io"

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
	BFGS bfgsState
}

func (c *Checkpoint) decodeV1(body io.Reader) (err error) {
	var old struct {
		Data   string
		Stages map[string]*stateV1
	}
	if err := gob.NewDecoder(body).Decode(&old); err != nil {
		return err
	}
	c.Data = old.Data
	for name, stage := range old.Stages {
		if c.Stages[name], err = stage.migrate(); err != nil {
			return err
		}
	}
	return nil
}

// migrate returns the State as version 2 has it.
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
