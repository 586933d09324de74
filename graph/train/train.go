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

// progress is the relative fall in the loss that renews the patience.
const progress = 1e-4

// Settings say how long to train.
type Settings struct {
	Epochs   int
	StopLoss float64
	// TargetLoss does not stop training. The epoch and time at which it is reached are recorded.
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
	// Chosen is the Best that had the least of those losses, which is ChosenLoss.
	Chosen     []float64
	ChosenLoss float64
	Progress   Point // the last epoch that renewed the patience
	Seconds    float64
	// TargetEpoch is when the loss first reached TargetLoss, or 0.
	TargetEpoch   int
	TargetSeconds float64

	// Optimizer is what the optimiser saved. It is nil before the first step, and once no more can follow.
	Optimizer []byte
	// Truncated says that BFGS reached its limit of memory, and so became L-BFGS.
	Truncated bool
	// Migrated says that the first epochs come from a checkpoint of an earlier version.
	Migrated bool

	tried []float64 // Next, as the running epoch found it
}

// NewState returns the state before the first epoch.
func NewState(x []float64) *State {
	return &State{Start: slices.Clone(x), Next: slices.Clone(x), Best: slices.Clone(x), BestLoss: math.Inf(1)}
}

// Epoch returns the number of epochs so far.
func (s *State) Epoch() int { return len(s.History) }

// A Job is an optimiser with its settings, validation and checkpoints.
type Job struct {
	Settings
	Optimizer Optimizer
	// Validation, if set, is recorded, for [Job.BestByValidation]. It has no say in the training.
	Validation graph.Loss
	// AfterEpoch, if set, may report the state.
	AfterEpoch func()
	// Checkpoint, if set, stores the state. It is called about every Interval, and
	// when training ends.
	Checkpoint func() error
	Interval   time.Duration
}

// Run trains until s has a reason to stop. Whatever the error, s stays valid and
// keeps the best parameters so far.
func (j Job) Run(ctx context.Context, s *State) error {
	if j.Optimizer == nil || j.Epochs < 1 {
		return errors.New("a job needs an optimiser, and a positive number of epochs")
	}
	if s.Stop == Epochs && s.Epoch() < j.Epochs {
		s.Stop = Running
	}
	if s.Stop != Running {
		return nil
	}
	if s.Optimizer != nil {
		if err := j.Optimizer.Restore(s.Optimizer); err != nil {
			return fmt.Errorf("the checkpoint does not suit the optimiser: %w", err)
		}
	}
	s.History = slices.Grow(s.History, max(0, min(j.Epochs-s.Epoch(), 1<<20)))
	saved, due := s.Epoch(), time.Now().Add(j.Interval)
	var err error
	for s.Stop == Running && err == nil {
		began := time.Now()
		if s.Epoch() > saved && j.Checkpoint != nil && !began.Before(due) {
			if err := j.save(s); err != nil {
				return err
			}
			// Saving takes at most a tenth of the time.
			saved, due = s.Epoch(), time.Now().Add(max(j.Interval, 10*time.Since(began)))
		}
		if err = ctx.Err(); err == nil {
			err = j.epoch(s)
		}
	}
	if s.Epoch() > saved {
		err = errors.Join(j.save(s), err)
	}
	return err
}

func (j Job) save(s *State) (err error) {
	s.Optimizer = nil
	if s.Stop == Running || s.Stop == Epochs {
		s.Optimizer, err = j.Optimizer.Save()
	}
	if err != nil || j.Checkpoint == nil {
		return err
	}
	return j.Checkpoint()
}

func (j Job) epoch(s *State) error {
	began := time.Now()
	s.tried = append(s.tried[:0], s.Next...)
	loss, err := j.Optimizer.Advance(s.Next)
	stalled := errors.Is(err, ErrStalled)
	switch {
	case IsNumerical(err) && s.Epoch() == 0:
		return fmt.Errorf("with the initial weights, %w: try another seed, or shorter trajectories", err)
	case IsNumerical(err):
		return fmt.Errorf("epoch %d: %w", s.Epoch()+1, err)
	case err != nil && !stalled:
		return err
	}
	s.Seconds += time.Since(began).Seconds()
	s.record(loss, j.TargetLoss)
	if b, isBFGS := j.Optimizer.(*bfgs); isBFGS && b.Curvature.Secants.Truncated {
		s.Truncated = true
	}
	switch {
	case loss <= j.StopLoss:
		s.Stop = Loss
	case stalled || (j.Patience > 0 && s.Epoch()-s.Progress.Epoch >= j.Patience):
		s.Stop = Stalled
	case s.Epoch() >= j.Epochs:
		s.Stop = Epochs
	}
	if err := j.validate(s); err != nil {
		return err
	}
	if j.AfterEpoch != nil {
		j.AfterEpoch()
	}
	return nil
}

// record adds an epoch, with the loss of the parameters that it tried.
func (s *State) record(loss, target float64) {
	s.History = append(s.History, loss)
	if loss < s.BestLoss {
		s.BestLoss = loss
		copy(s.Best, s.tried)
	}
	if s.Epoch() == 1 || loss < s.Progress.Loss*(1-progress) {
		s.Progress = Point{s.Epoch(), loss}
	}
	if s.TargetEpoch == 0 && loss <= target {
		s.TargetEpoch, s.TargetSeconds = s.Epoch(), s.Seconds
	}
}

// validate records the held-out loss whenever the epochs have grown by a fifth.
func (j Job) validate(s *State) error {
	n := len(s.Validation)
	due := n == 0 || 5*s.Epoch() >= 6*s.Validation[n-1].Epoch
	if j.Validation == nil || !due {
		return nil
	}
	loss, err := Score(j.Validation, s.Best)
	if err != nil {
		return err
	}
	s.Validation = append(s.Validation, Point{s.Epoch(), loss})
	if s.Chosen == nil || loss < s.ChosenLoss {
		s.Chosen, s.ChosenLoss = append(s.Chosen[:0], s.Best...), loss
	}
	return nil
}

// BestByValidation returns the parameters with the least held-out loss: the final Best, or one on the way there.
func (j Job) BestByValidation(s *State) ([]float64, error) {
	if s.Chosen == nil {
		return s.Best, nil
	}
	loss, err := Score(j.Validation, s.Best)
	if s.ChosenLoss < loss {
		return s.Chosen, err
	}
	return s.Best, err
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
