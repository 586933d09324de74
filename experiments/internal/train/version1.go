package train

// A StateV1 is a State as version 1 of the checkpoint has it, with room for the
// state of either optimiser.
type StateV1 struct {
	Start, Next, Best []float64
	BestLoss          float64
	Stop              Stop
	History           []float64
	Validation        []Point
	Progress          Point
	Seconds           float64
	TargetEpoch       int
	TargetSeconds     float64

	Adam struct{ Mean, Square []float64 }
	BFGS bfgsState
}

// Migrate returns the State that goes on just as the old one would.
func (old *StateV1) Migrate() (s *State, err error) {
	s = &State{
		Start: old.Start, Next: old.Next, Best: old.Best, BestLoss: old.BestLoss, Stop: old.Stop,
		History: old.History, Validation: old.Validation, Progress: old.Progress,
		Seconds: old.Seconds, TargetEpoch: old.TargetEpoch, TargetSeconds: old.TargetSeconds,
	}
	switch {
	case old.Adam.Mean != nil && s.Epoch() > 0:
		s.Optimizer, err = encode(adamState{old.Adam.Mean, old.Adam.Square, s.Epoch(), s.History[0]})
	case old.BFGS.X != nil:
		s.Optimizer, err = encode(old.BFGS)
	}
	return s, err
}
