package leastsq

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/snapshot"
)

const (
	// firstDamping follows a step without damping that fails.
	firstDamping = 1e-4
	// networkDamping starts a law with loose weights or factors off, since their equations are singular.
	networkDamping = 1e-3
	// leastDamping is as good as none.
	leastDamping = 1e-12
	// maxFailures in a row have raised the damping so far that no step is left.
	maxFailures = 8
	// maxCorrections may follow a step before it counts as a failure.
	maxCorrections = 2
	// The damping falls after a step with a goodGainRatio, and rises after one with a poorGainRatio.
	goodGainRatio, poorGainRatio = 0.75, 0.25
)

// gaussNewton is the method of Gauss and Newton, with the damping of Levenberg and
// Marquardt. An epoch is one linearisation.
type gaussNewton struct {
	gaussNewtonState
	problem   *Objective
	tolerance Tolerance
}

// A Tolerance is the least predicted fall in the loss for which a step is still taken: the greater
// of a fraction of the loss and an absolute amount.
type Tolerance struct{ Relative, Absolute float64 }

type gaussNewtonState struct {
	// X is the best point so far, and Expected the loss foreseen for the next one.
	X              []float64
	Loss, Expected float64
	Damping        float64
	Failures       int
	// Corrections counts the steps that were taken from points worse than X.
	Corrections int
}

// NewGaussNewton returns an optimiser that stalls when a step promises too little.
func NewGaussNewton(problem *Objective, tolerance Tolerance) train.Optimizer {
	g := &gaussNewton{problem: problem, tolerance: tolerance}
	if first, end := problem.Law.NetworkWeights(); problem.hasFactors() || (first < end && !problem.Frozen && !problem.HoldsNetworks) {
		g.Damping = networkDamping
	}
	return g
}

func (g *gaussNewton) Save() ([]byte, error) { return snapshot.Save(g.gaussNewtonState) }

func (g *gaussNewton) Restore(saved []byte) error {
	g.gaussNewtonState = gaussNewtonState{} // what was zero is not saved
	return snapshot.Restore(saved, &g.gaussNewtonState)
}

func (g *gaussNewton) Advance(x []float64) (float64, error) {
	loss := math.Inf(1)
	here, err := g.problem.At(x)
	if err == nil {
		loss = here.Value()
	} else if !train.IsNumerical(err) || g.X == nil {
		return 0, err
	}
	if g.corrects(here, x) {
		return loss, nil
	}
	state := g.judge(x, loss)
	if state.Failures > 0 {
		if here, err = g.problem.At(state.X); err != nil {
			return 0, err
		}
	}
	least := max(g.tolerance.Relative*(state.Loss-here.discounted/here.Count), g.tolerance.Absolute)
	next, expected, err := here.Step(state.Damping)
	// Heavy damping can make the predicted fall look too small. Unless a step has just failed, relax it.
	for err == nil && !(state.Loss-expected > least) && state.Failures == 0 && state.Damping > leastDamping {
		state.Damping /= 10
		next, expected, err = here.Step(state.Damping)
	}
	if err != nil && !train.IsNumerical(err) {
		return 0, err
	}
	state.Expected = expected
	g.gaussNewtonState = state
	if err != nil || state.Failures == maxFailures || !(state.Loss-expected > least) {
		return loss, train.ErrStalled
	}
	copy(x, next)
	return loss, nil
}

// corrects goes on from a trial that is worse than the best point, if one more step promises to
// make up for that (the watchdog technique). A product of splines has curved valleys, which a long step
// leaves, and the next one finds again further down.
func (g *gaussNewton) corrects(trial *Point, x []float64) bool {
	isWorse := trial != nil && g.X != nil && trial.Value() > g.Loss
	if !isWorse || g.Corrections == maxCorrections || !g.problem.hasFactors() {
		return false
	}
	next, expected, err := trial.Step(g.Damping)
	if err != nil || !(expected < g.Loss) {
		return false
	}
	g.Corrections++
	copy(x, next)
	return true
}

// judge returns the state after a trial. It sets the damping by the gain ratio: the actual fall in
// the loss over the predicted one.
func (g *gaussNewton) judge(x []float64, loss float64) gaussNewtonState {
	s := g.gaussNewtonState
	s.Corrections = 0
	if s.X != nil && !(loss < s.Loss) {
		s.Failures++
		s.Damping *= math.Pow(4, float64(s.Failures))
		if s.Damping == 0 {
			s.Damping = firstDamping
		}
		return s
	}
	gainRatio := (s.Loss - loss) / (s.Loss - s.Expected)
	switch {
	case s.X == nil: // the first point had no prediction
	case gainRatio > goodGainRatio:
		s.Damping /= 5
	case gainRatio < poorGainRatio:
		s.Damping *= 2
	}
	s.X, s.Loss, s.Failures = slices.Clone(x), loss, 0
	return s
}
