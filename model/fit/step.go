package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// negligibleVariances is the summed loss that an error of the law may add, in variances of a
// residual. It stands for half a standard error.
const negligibleVariances = 0.25

// A stepFit is the loss at one stride, linearised, with the best fit there.
type stepFit struct {
	*leastsq.Point
	stride    int
	x         []float64
	residuals *leastsq.Evaluation
}

// fitAt returns the best fit near an estimate, given the loss at a stride. One step mostly gets there.
// If not, it takes more, or the stride that the estimate comes from would look best.
func fitAt(stride int, e estimate, o *leastsq.Objective) (f stepFit, err error) {
	if f, err = stepFrom(e.point(), stride, e, o); err != nil || f.hasArrived() {
		return f, err
	}
	x, best := e.point(), f.Point
	optimizer := leastsq.NewGaussNewton(o, leastsq.Tolerance{Relative: roughGain})
	for epoch := 0; epoch < roughEpochs && err == nil; epoch++ {
		if at, err := o.At(x); err == nil && at.Value() < best.Value() {
			best = at
		}
		_, err = optimizer.Advance(x)
	}
	return stepFit{best, stride, best.X(), best.Evaluation}, nil
}

// stepFrom takes one undamped step. Its residuals are nil if that diverges.
func stepFrom(x []float64, stride int, e estimate, o *leastsq.Objective) (f stepFit, err error) {
	if f.Point, err = o.At(x); err == nil {
		f.x, _, err = f.Step(0)
	}
	f.stride = stride
	if err == nil {
		f.residuals, _ = e.at(f.x).score(o.Problem)
	}
	return f, err
}

// hasArrived reports whether the one step has gone as far as the equations foresaw, unhindered by robust weights.
func (f stepFit) hasArrived() bool {
	if f.residuals == nil {
		return false
	}
	if f.IsApproximate() { // its steps promise more than they can keep
		return !overshoots(f.residuals.Loss-leastsq.FinestForce*f.Effect(), f.Loss)
	}
	return isAsForeseen(f.residuals.Loss, f.Variance()*f.Freedom) && (!f.IsSaturated() || isAsForeseen(f.Loss, f.residuals.Loss))
}

// overshoots reports whether a step has left the range of the linearisation.
func overshoots(loss, before float64) bool {
	const mostGrowthInStep = 2
	return !(loss < mostGrowthInStep*before)
}

func isAsForeseen(loss, foreseen float64) bool {
	const mostOverForeseen = 1.2
	return loss < mostOverForeseen*foreseen
}

// squaredStep returns the square of a stride's step, in intervals.
func squaredStep(stride int) float64 { return 1 / float64(stride*stride) }

// slopeByStep2 returns the derivative of the best fit by the step squared.
func slopeByStep2(a, b stepFit) []float64 {
	change := floats.SubTo(make([]float64, len(a.x)), a.x, b.x)
	return floats.ScaleTo(change, 1/(squaredStep(a.stride)-squaredStep(b.stride)), change)
}

// maxRefinements bounds the strides that are tried after the first two.
const maxRefinements = 3

// secondStride is the finer one that a fit is first compared with. For many particles it is nearer, since their rollouts are most of the work.
func (m newtonian) secondStride() int {
	if m.starts == leastsq.FreeFlightStarts {
		return (3*m.stride + 1) / 2
	}
	return 2 * m.stride
}

// refineStep measures the integrator's bias, and chooses the stride by it.
//
// The law and the residuals are nearly linear in the step squared. So Richardson's
// extrapolation from two strides finds them for any other.
func (m newtonian) refineStep(t tableFit, at *leastsq.Point) (settled, error) {
	moved := func(t tableFit, stride int, x []float64) tableFit {
		t.estimate = t.at(x)
		strided := m
		strided.stride = stride
		t.motion = strided
		return t
	}
	before, err := fitAt(m.stride, t.estimate, at.Objective)
	if err != nil {
		return settled{}, err
	}
	t = moved(t, m.secondStride(), before.x)
	last, err := fitAt(m.secondStride(), t.estimate, t.objective(t.problem(1)))
	if err != nil {
		return settled{}, err
	}
	bias := slopeByStep2(before, last)[:len(t.parameters)]
	s := stepping{least: m.stride, most: m.maxStride, cost: last.Cost(bias), size: t.table.RMS(bias) / t.table.RMS(t.parameters)}
	for round := 0; ; round++ {
		own, variance := ownStep(before, last, s.cost, mostLeftByStepOrBlur)
		// An own step as long as the first round's steps would have shown in that round.
		// Later it only means that the fit is still nearest to the stride that it came from.
		if round > 0 && s.own == 0 && own > squaredStep(m.secondStride()) {
			own, variance = 0, last.residuals.Loss/last.Freedom
		}
		s.own, s.variance = own, variance
		next := s.choose()
		if round == maxRefinements || (round > 0 && next == last.stride) {
			floats.Scale(squaredStep(last.stride)-s.own, bias)
			return settled{t, last.Point, [][]float64{bias}}, nil
		}
		extrapolated := slices.Clone(last.x)
		floats.AddScaled(extrapolated, squaredStep(next)-squaredStep(last.stride), slopeByStep2(before, last))
		if t, at, err = moved(t, next, extrapolated).renewed(1); err != nil {
			return settled{}, err
		}
		if next == before.stride {
			before = last
		}
		if last, err = fitAt(next, t.estimate, at.Objective); err != nil {
			return settled{}, err
		}
	}
}

// A step of the data's own, or a blur, must cut the loss to this share of the loss without it.
// Misfit could mimic a smaller gain.
const mostLeftByStepOrBlur = 0.5

// leastTrace is the share of a step's effect that must stay in the residuals for them to tell
// the step. A harmonic law takes up all of it.
const leastTrace = 1e-3

// ownStep returns the squared step that leaves the least residuals, and their variance then.
// A simulation's data are best matched by its own step, and nature's by none. A step counts only if
// the loss with it is under mostLeft times the loss with none.
func ownStep(a, b stepFit, cost, mostLeft float64) (square, variance float64) {
	// A residual is limit + square × slope.
	var limits, products, slopes float64
	for i, part := range b.residuals.Parts {
		for k, residual := range part.Residuals {
			if residual.IsWild() {
				continue
			}
			change := r3.Sub(a.residuals.Parts[i].Residuals[k].Innovation(), residual.Innovation())
			slope := r3.Scale(1/(squaredStep(a.stride)-squaredStep(b.stride)), change)
			limit := r3.Sub(residual.Innovation(), r3.Scale(squaredStep(b.stride), slope))
			weight := residual.Weight
			limits += weight * r3.Norm2(limit)
			slopes += weight * r3.Norm2(slope)
			products += weight * r3.Dot(limit, slope)
		}
	}
	square = -products / slopes
	if least := limits + square*products; square > 0 && least < mostLeft*limits && slopes > leastTrace*cost {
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
	if s.own > 0 && s.least < s.most { // they are equal if the options give the stride
		return int(max(1, min(math.Round(1/math.Sqrt(s.own)), float64(s.most))))
	}
	stride := s.least
	for x := squaredStep(stride); stride < s.most; x = squaredStep(stride) {
		if s.cost*x*x <= negligibleVariances*s.variance || s.size*x <= leastsq.FinestForce {
			break
		}
		stride++
	}
	return stride
}
