package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
)

// shooting compares the positions with rollouts, from a start in each window.
type shooting struct{}

func (shooting) linear(w *leastsq.Window) leastsq.Block { return leastsq.Matching{Window: w} }

func (shooting) block(r *residuals, w *leastsq.Window, horizon float64) leastsq.Block {
	return leastsq.Shooting{Window: w, Starts: r.starts, Step: r.interval / float64(r.stride), Horizon: horizon}
}

// unforced gives straight lines: the best ones, unless the starts are known.
func (shooting) unforced(r *residuals, w *leastsq.Window, horizon float64) leastsq.Block {
	starts := leastsq.FreeFlightStarts
	if r.starts == leastsq.KnownStarts {
		starts = r.starts
	}
	return leastsq.Shooting{Window: w, Starts: starts, Step: r.interval, Horizon: horizon}
}

func (shooting) settle(r *regression, o *leastsq.Objective, e *estimate) (*leastsq.Point, error) {
	p, err := o.At(r.point(*e))
	if err != nil || !r.measured {
		return p, err
	}
	before := r.residuals
	refined, err := r.refineStep(o, e)
	if train.IsNumerical(err) { // the misfit is so large that the step is of no account
		r.residuals, r.biases, r.prior = before, nil, o.Prior
		return p, nil
	}
	return refined, err
}

// negligibleVariances is the summed loss that an error of the law may add, in variances of a
// residual. It stands for half a standard error.
const negligibleVariances = 0.25

// A step that multiplies the loss by overshoot has left the range of the linearisation.
const overshoot = 2

// A stepFit is the loss at one stride, linearised, with the best fit there.
type stepFit struct {
	*leastsq.Point
	stride    int
	x         []float64
	residuals *leastsq.Evaluation
}

func (r *regression) fitAt(stride int, o *leastsq.Objective, e estimate) (f stepFit, err error) {
	if f.Point, err = o.At(r.point(e)); err != nil {
		return f, err
	}
	if f.x, _, err = f.Step(0); err != nil {
		return f, err
	}
	moved := r.residuals
	moved.moveTo(&e, f.x)
	f.stride = stride
	f.residuals, err = moved.score(o.Problem, e)
	if err == nil && f.residuals.Loss > overshoot*f.Loss+leastsq.FinestForce*f.Effect() {
		err = data.ErrDiverged
	}
	return f, err
}

// withOtherBlocks returns the objective for the residuals as they are now.
func (r *regression) withOtherBlocks(o *leastsq.Objective) *leastsq.Objective {
	return &leastsq.Objective{Problem: r.problem(1, r.Workers), Law: o.Law, Parameters: o.Parameters, Prior: o.Prior}
}

// squared returns the step of a stride, squared, in intervals.
func squared(stride int) float64 { return 1 / float64(stride*stride) }

// slope returns the derivative of the best fit by the step squared.
func slope(a, b stepFit) []float64 {
	change := floats.SubTo(make([]float64, len(a.x)), a.x, b.x)
	return floats.ScaleTo(change, 1/(squared(a.stride)-squared(b.stride)), change)
}

// maxRefinements bounds the strides that are tried after the first two.
const maxRefinements = 3

// refineStep measures the integrator's bias, and chooses the stride by it. It returns the
// table's loss at that stride, linearised near its least.
//
// The law and the residuals are nearly linear in the step squared. So Richardson's
// extrapolation from two strides finds them for any other.
func (r *regression) refineStep(o *leastsq.Objective, e *estimate) (*leastsq.Point, error) {
	before, err := r.fitAt(r.stride, o, *e)
	if err != nil {
		return nil, err
	}
	s := stepping{least: r.stride, most: r.maxStride}
	r.stride *= 2
	r.moveTo(e, before.x)
	last, err := r.fitAt(r.stride, r.withOtherBlocks(o), *e)
	if err != nil {
		return nil, err
	}
	bias := slope(before, last)[:o.Parameters]
	s.cost, s.size = last.Cost(bias), r.table.RMS(bias)/r.table.RMS(e.parameters)
	for round := 0; ; round++ {
		s.own, s.variance = r.ownStep(before, last, s.cost, clearlyBetter)
		next := s.choose()
		if round == maxRefinements || (round > 0 && next == r.stride) {
			r.biases = [][]float64{floats.ScaleTo(bias, squared(r.stride)-s.own, bias)}
			return last.Point, nil
		}
		r.stride = next
		extrapolated := slices.Clone(last.x)
		floats.AddScaled(extrapolated, squared(next)-squared(last.stride), slope(before, last))
		r.moveTo(e, extrapolated)
		if o, err = r.tableObjective(*e, 1); err != nil {
			return nil, err
		}
		if next == before.stride {
			before = last
		}
		if last, err = r.fitAt(next, o, *e); err != nil {
			return nil, err
		}
	}
}

// clearlyBetter is the share of the loss with no step that a step of the data's own must
// get under. Misfit could mimic a smaller gain.
const clearlyBetter = 0.5

// leastTrace is the share of a step's effect that must stay in the residuals for them to tell
// the step. A harmonic law takes up all of it.
const leastTrace = 1e-3

// ownStep returns the squared step that leaves the least residuals, and their variance then.
// A simulation's data are best matched by its own step, and nature's by none. The step must bring
// the loss under the share better of that with none.
func (r *regression) ownStep(a, b stepFit, cost, better float64) (square, variance float64) {
	// A residual is limit + square × slope.
	var limits, products, slopes float64
	for i, part := range b.residuals.Parts {
		for k, residual := range part.Residuals {
			w, change := r.windows[i], r3.Sub(a.residuals.Parts[i].Residuals[k].Miss, residual.Miss)
			if w.IsWild(residual) {
				continue
			}
			slope := r3.Scale(1/(squared(a.stride)-squared(b.stride)), change)
			limit := r3.Sub(residual.Miss, r3.Scale(squared(b.stride), slope))
			weight := w.Trust[residual.Particle].Weight
			limits += weight * r3.Norm2(limit)
			slopes += weight * r3.Norm2(slope)
			products += weight * r3.Dot(limit, slope)
		}
	}
	square = -products / slopes
	if least := limits + square*products; square > 0 && least < better*limits && slopes > leastTrace*cost {
		return square, least / b.Freedom
	}
	return 0, limits / b.Freedom
}

// stepping is what the choice of a stride depends on.
type stepping struct {
	least, most int
	// own is the data's squared step, or 0 for continuous time.
	own float64
	// A squared step that is off by x adds cost × x² to the summed loss, and size × x to the
	// force's relative error.
	cost, size float64
	variance   float64
}

// choose returns the stride of the data's own step, or else the least whose bias is negligible.
func (s stepping) choose() int {
	if s.own > 0 && s.least < s.most { // they are equal if the config gives the stride
		return int(max(1, min(math.Round(1/math.Sqrt(s.own)), float64(s.most))))
	}
	stride := s.least
	for x := squared(stride); stride < s.most; x = squared(stride) {
		if s.cost*x*x <= negligibleVariances*s.variance || s.size*x <= leastsq.FinestForce {
			break
		}
		stride++
	}
	return stride
}
