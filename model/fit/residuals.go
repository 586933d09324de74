package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// residuals are windows, with the way in which they are compared with a law.
type residuals struct {
	windows []*leastsq.Window
	motion  motion
	// unknowns are the windows' starts and then any distortion, as fitted so far.
	unknowns []float64
	// trust has an entry for each particle of each window, or is nil for full trust.
	trust [][]leastsq.CauchyLoss
	// misfit is the typical squared error over the effect, as the trust has it. mostMisfit, if set, bounds that.
	misfit, mostMisfit float64
	// camera is how rollouts are seen, and unfollowed has the windows that no rollout could follow.
	camera     camera
	unfollowed []unfollowed
	// energies say how the frames' energies count.
	energies leastsq.Energies
	// horizons are the shares of the windows to fit in turn. From a poor start a long
	// rollout strays too far for its derivatives to lead back.
	horizons []float64
	// pieces, if set, are the same data in ever longer windows, which are fitted first for the same reason.
	pieces []residuals
	// measured says that the data may hold noise and damage, and come from continuous time.
	measured bool
	workers  int
}

// restarted returns the residuals with the first guesses of their starts.
func (r residuals) restarted() residuals {
	r.unknowns = r.problem(1).Unknowns()
	return r
}

func (r residuals) problemOf(block func(*leastsq.Window) leastsq.Block) *leastsq.Problem {
	p := leastsq.NewProblem(r.windows, block, r.trust, r.workers)
	p.Energies = r.energies
	return p
}

func (r residuals) problem(horizon float64) *leastsq.Problem {
	p := r.problemOf(func(w *leastsq.Window) leastsq.Block { return r.motion.block(w, horizon) })
	p.Camera = r.camera.Camera
	return p
}

// matching is the problem of the first guess. It has no unknowns.
func (r residuals) matching() *leastsq.Problem { return r.problemOf(r.motion.linear) }

// freeFlight returns the residuals with no force.
func (r residuals) freeFlight(horizon float64) (*leastsq.Evaluation, error) {
	r.energies = leastsq.Energies{}
	p := r.problemOf(func(w *leastsq.Window) leastsq.Block { return r.motion.unforced(w, horizon) })
	return p.Score(leastsq.NoForce{}, r.unknowns)
}

// An estimate is a law with its parameters, beside the residuals that it is fitted to.
type estimate struct {
	residuals
	law        leastsq.Law
	parameters []float64
	// prior, if set, is on the law's coordinates.
	prior *mat.SymDense
}

// objective returns a problem's loss as a function of the law's parameters, and of any unknowns.
func (e estimate) objective(p *leastsq.Problem) *leastsq.Objective {
	return &leastsq.Objective{Problem: p, Law: e.law, Parameters: len(e.parameters), Prior: e.prior}
}

// point returns all that an objective depends on.
func (e estimate) point() []float64 { return slices.Concat(e.parameters, e.unknowns) }

// at is the inverse of point. Given only parameters, it keeps the unknowns.
func (e estimate) at(x []float64) estimate {
	n := len(e.parameters)
	e.parameters = slices.Clone(x[:n])
	if len(x) > n {
		e.unknowns = slices.Clone(x[n:])
	}
	return e
}

func (e estimate) score(p *leastsq.Problem) (*leastsq.Evaluation, error) {
	field, err := e.law.Field(e.parameters)
	if err != nil {
		return nil, err
	}
	return p.Score(field, e.unknowns)
}

// reweighed returns the estimate with as much trust in the observations, up to a horizon, as its
// law warrants.
func (e estimate) reweighed(horizon float64) (estimate, error) {
	if !e.measured {
		return e, nil
	}
	fitted, err := e.score(e.problem(horizon))
	if train.IsNumerical(err) && e.trust == nil { // with any trust at all, a rollout that blows up costs only its own frames
		e.trust = leastsq.LeastSquaresIn(e.windows)
		fitted, err = e.score(e.problem(horizon))
	}
	if err != nil {
		return e, err
	}
	free, err := e.freeFlight(horizon)
	if err == nil {
		e.trust, e.misfit = leastsq.CauchyLossesIn(e.windows, fitted, free, cmp.Or(e.mostMisfit, math.Inf(1)))
	}
	return e, err
}
