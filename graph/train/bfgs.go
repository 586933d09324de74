package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/snapshot"
)

// The Wolfe conditions, and how often a line search may try.
const (
	sufficientDecrease = 1e-4
	enoughCurvature    = 0.9
	maxTrials          = 25
)

// stepGrowth is how many times longer than recent steps a first trial may be.
const stepGrowth = 2

// bfgs minimises f = log(loss), which keeps one scale while the loss falls
// through a dozen decades. It takes one evaluation at a time, where gonum's
// optimiser runs its own loop and cannot be saved.
type bfgs struct {
	bfgsState
	loss                     graph.Loss
	gradient, moved, changed []float64 // scratch
}

type bfgsState struct {
	// The last point accepted.
	X, Gradient []float64
	F           float64

	// The line search from there. An acceptable step lies between Low and High.
	Direction       []float64
	Step, Low, High float64
	Trials          int

	// Reach bounds the length of a search's first trial. A poor estimate of the
	// curvature would otherwise waste epochs on absurd weights.
	Reach float64

	Curvature curvature
}

// NewBFGS returns the quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno,
// with a Wolfe line search.
func NewBFGS(loss graph.Loss) Optimizer { return &bfgs{loss: loss} }

func (b *bfgs) Save() ([]byte, error)      { return snapshot.Save(b.bfgsState) }
func (b *bfgs) Restore(saved []byte) error { return snapshot.Restore(saved, &b.bfgsState) }

func (b *bfgs) Advance(x []float64) (float64, error) {
	if b.gradient == nil {
		b.gradient = make([]float64, len(x))
	}
	loss, err := b.loss.Evaluate(x, b.gradient)
	if IsNumerical(err) && b.X != nil {
		loss = math.Inf(1) // the line search will step back
	} else if err != nil {
		return 0, err
	}
	if !b.search(x, loss, b.gradient) {
		return loss, ErrStalled
	}
	return loss, nil
}

// search takes the loss and gradient at x, and replaces x by the next point to
// try. It returns false if no direction leads downhill any more.
func (b *bfgs) search(x []float64, loss float64, gradient []float64) bool {
	f := math.Log(loss)
	floats.Scale(1/loss, gradient)
	if b.X == nil {
		b.X, b.Gradient, b.F = slices.Clone(x), slices.Clone(gradient), f
		b.Direction = make([]float64, len(x))
		b.Reach = firstStep
		return b.beginSearch(x)
	}
	slope := floats.Dot(b.Gradient, b.Direction)
	b.Trials++
	switch {
	case !(f <= b.F+sufficientDecrease*b.Step*slope):
		b.High = b.Step
		b.Step = b.shorterStep(f, slope)
	case floats.Dot(gradient, b.Direction) < enoughCurvature*slope && b.Trials < maxTrials:
		b.Low = b.Step
		b.Step = min(4*b.Step, (b.Low+b.High)/2)
	default:
		b.accept(x, f, gradient)
		return b.beginSearch(x)
	}
	if b.Trials >= maxTrials {
		// The curvature may have gone stale. Without it, failure is final.
		return b.Curvature.forget() && b.beginSearch(x)
	}
	floats.AddScaledTo(x, b.X, b.Step, b.Direction)
	return true
}

// shorterStep is the minimum of the parabola through the failed trial, within bounds.
func (b *bfgs) shorterStep(f, slope float64) float64 {
	if b.Low > 0 {
		return (b.Low + b.High) / 2
	}
	fraction := -slope * b.Step / (2 * (f - b.F - slope*b.Step))
	return b.Step * min(max(fraction, 0.1), 0.5)
}

func (b *bfgs) accept(x []float64, f float64, gradient []float64) {
	if b.moved == nil {
		b.moved, b.changed = make([]float64, len(x)), make([]float64, len(x))
	}
	floats.SubTo(b.moved, x, b.X)
	floats.SubTo(b.changed, gradient, b.Gradient)
	b.Curvature.update(b.moved, b.changed)
	copy(b.X, x)
	copy(b.Gradient, gradient)
	b.F = f
	b.Reach = max(b.Reach/2, stepGrowth*floats.Norm(b.moved, 2))
}

func (b *bfgs) beginSearch(x []float64) bool {
	b.Curvature.descend(b.Direction, b.Gradient)
	if !(floats.Dot(b.Gradient, b.Direction) < 0) {
		return b.Curvature.forget() && b.beginSearch(x)
	}
	b.Step = min(1, b.Reach/floats.Norm(b.Direction, 2))
	b.Low, b.High, b.Trials = 0, math.Inf(1), 0
	floats.AddScaledTo(x, b.X, b.Step, b.Direction)
	return true
}
