package train

import (
	"errors"
)

// An Optimizer minimises one loss, an epoch at a time. Its settings come from its
// constructor, and what it has learned on the way is in its saved state.
type Optimizer interface {
	// Advance evaluates the loss at x, which is +Inf for a trial that diverged, and
	// replaces x by the next point to try. It returns ErrStalled beside the loss if
	// there is none. After any other error, x and the state are as they were.
	Advance(x []float64) (loss float64, err error)
	// Save returns the state, from which Restore goes on bit for bit.
	Save() ([]byte, error)
	Restore(saved []byte) error
}

// ErrStalled means that no step lowers the loss any more.
var ErrStalled = errors.New("the optimiser has stalled")
