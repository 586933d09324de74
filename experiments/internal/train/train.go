// Package train minimises a loss, one epoch at a time. An epoch is one
// evaluation of the loss and its gradient. Everything that the next epoch needs
// is in a State, so a run that is restored from one goes on bit for bit.
package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
)

// A Stop is why training ended.
type Stop string

// The reasons to stop.
const (
	Running Stop = ""
	Loss    Stop = "loss"    // the loss reached StopLoss
	Epochs  Stop = "epochs"  // the epochs ran out
	Stalled Stop = "stalled" // the loss stopped falling
)

const (
	// progress is the relative fall in the loss that renews the patience.
	progress = 1e-4
	// blowUp is the rise over the first loss that counts as divergence for Adam.
	blowUp = 1e6
)

// Settings say how to train.
type Settings struct {
	Adam bool // otherwise BFGS
	LR   float64
	// LossUnit is the loss that Adam's ε is relative to.
	LossUnit float64
	Epochs   int
	StopLoss float64
	// TargetLoss is only timed.
	TargetLoss float64
	// Patience, if positive, is how many epochs may pass without progress.
	Patience int
}

// A Point is a loss at an epoch.
type Point struct {
	Epoch int
	Loss  float64
}

// A State is a training run between two epochs. Checkpoints store it by the
// names of its fields.
type State struct {
	Start, Next, Best []float64 // parameters: the first, the next to try, and the best so far
	BestLoss          float64
	Stop              Stop
	// History has the loss of each epoch, +Inf where a trial step diverged.
	History []float64
	// Validation has the held-out loss of Best, at ever wider intervals.
	Validation []Point
	Progress   Point // the last epoch that renewed the patience
	Seconds    float64
	// TargetEpoch is when the loss first reached TargetLoss, or 0.
	TargetEpoch   int
	TargetSeconds float64

	Adam adam
	BFGS bfgs
}

// NewState returns the state before the first epoch.
func NewState(x []float64) *State {
	return &State{Start: slices.Clone(x), Next: slices.Clone(x), Best: slices.Clone(x), BestLoss: math.Inf(1)}
}

// Epoch returns the number of epochs so far.
func (s *State) Epoch() int { return len(s.History) }

// A Job is a loss to minimise.
type Job struct {
	Settings
	Loss graph.Loss
	// Validation, if set, is recorded. It has no say in the training.
	Validation graph.Loss
	// AfterEpoch, if set, may report or save the state.
	AfterEpoch func() error
}

// Run trains until s has a reason to stop. Whatever the error, s stays valid and
// keeps the best parameters so far.
func (j Job) Run(ctx context.Context, s *State) error {
	if s.Stop == Epochs && s.Epoch() < j.Epochs {
		s.Stop = Running
	}
	gradient := make([]float64, len(s.Next))
	s.History = slices.Grow(s.History, max(0, min(j.Epochs-s.Epoch(), 1<<20)))
	for s.Stop == Running {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := j.epoch(s, gradient); err != nil {
			return err
		}
		if j.AfterEpoch != nil {
			if err := j.AfterEpoch(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (j Job) epoch(s *State, gradient []float64) error {
	began := time.Now()
	loss, err := j.Loss.Evaluate(s.Next, gradient)
	switch {
	case err == nil && j.Adam && s.Epoch() > 0 && loss > blowUp*s.History[0]:
		return fmt.Errorf("epoch %d: %w: the loss rose from %.3g to %.3g: lower lr", s.Epoch()+1, data.ErrDiverged, s.History[0], loss)
	case err == nil:
	case !IsNumerical(err):
		return err
	case s.Epoch() == 0:
		return fmt.Errorf("with the initial weights, %w: try another seed, or shorter trajectories", err)
	case j.Adam:
		return fmt.Errorf("epoch %d: %w: lower lr", s.Epoch()+1, err)
	default:
		loss = math.Inf(1) // the line search will step back
	}
	s.History = append(s.History, loss)
	if loss < s.BestLoss {
		s.BestLoss = loss
		copy(s.Best, s.Next)
	}
	if s.Epoch() == 1 || loss < s.Progress.Loss*(1-progress) {
		s.Progress = Point{s.Epoch(), loss}
	}
	moving := true
	switch {
	case loss <= j.StopLoss:
	case j.Adam:
		s.Adam.step(s.Next, gradient, s.Epoch(), j.LR, j.LossUnit)
	default:
		moving = s.BFGS.step(s.Next, loss, gradient)
	}
	s.Seconds += time.Since(began).Seconds()
	if s.TargetEpoch == 0 && loss <= j.TargetLoss {
		s.TargetEpoch, s.TargetSeconds = s.Epoch(), s.Seconds
	}
	switch {
	case loss <= j.StopLoss:
		s.Stop = Loss
	case !moving || (j.Patience > 0 && s.Epoch()-s.Progress.Epoch >= j.Patience):
		s.Stop = Stalled
	case s.Epoch() >= j.Epochs:
		s.Stop = Epochs
	}
	return j.validate(s)
}

// validate records the held-out loss whenever the epochs have grown by a fifth.
func (j Job) validate(s *State) error {
	if n := len(s.Validation); j.Validation == nil || (n > 0 && 5*s.Epoch() < 6*s.Validation[n-1].Epoch) {
		return nil
	}
	loss, err := Score(j.Validation, s.Best)
	if err == nil {
		s.Validation = append(s.Validation, Point{s.Epoch(), loss})
	}
	return err
}

// Score evaluates a loss, taking divergence for +Inf.
func Score(loss graph.Loss, x []float64) (float64, error) {
	value, err := loss.Evaluate(x, nil)
	if IsNumerical(err) {
		return math.Inf(1), nil
	}
	return value, err
}

// IsNumerical reports whether err comes from the parameters, not from the set-up.
func IsNumerical(err error) bool {
	return errors.Is(err, data.ErrDiverged) || errors.Is(err, graph.ErrSingular)
}
