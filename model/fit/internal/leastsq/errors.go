package leastsq

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/data"
)

// roundOff is the share of a sum of squares that eliminating unknowns from it may leave.
const roundOff = 1e-13

// Variance estimates the variance of one row's error, as it would be after a whole step.
func (p *Point) Variance() float64 {
	least := p.Loss
	if target, err := p.Target(0); err == nil {
		least = p.expected(floats.SubTo(target.Coordinates, target.Coordinates, p.coordinates))
	}
	freedom := max(p.Freedom-float64(len(p.coordinates))/2, p.Freedom/2, 1)
	return max(least, roundOff*p.Loss, math.SmallestNonzeroFloat64) / freedom
}

// Overdispersion is how many times the variance of the fit exceeds what independent
// errors would give. Misfit, unlike noise, is alike from frame to frame. It is the larger of
// what the spread between the windows shows, and what the residuals' correlation in time does.
func (p *Point) Overdispersion() float64 {
	curvature, _ := p.equations()
	factor, ok := factorise(curvature)
	if !ok {
		return 1
	}
	mean, spread := floats.ScaleTo(make([]float64, len(p.coordinates)), 1/float64(len(p.Parts)), p.slope()), 0.0
	for _, part := range p.Parts {
		pull := floats.SubTo(make([]float64, len(mean)), part.gradient, mean)
		spread += floats.Dot(pull, solveWith(factor, column(pull)).RawMatrix().Data)
	}
	// Huber's sandwich, against its value for independent errors.
	windows, effective := float64(len(p.Parts)), mat.Trace(solveWith(factor, p.information()))
	sandwich := spread * windows / max(windows-1, 1) / (effective * p.Variance())
	correlation := p.correlation()
	serial := (1 + correlation) / (1 - correlation)
	if !(sandwich > serial) { // the sandwich may be NaN
		return max(1, serial)
	}
	return max(1, sandwich)
}

// maxCorrelation keeps a smooth misfit to about one independent error in twenty frames.
// Longer ones show in the spread between the windows.
const maxCorrelation = 0.9

// correlation returns the lag-1 autocorrelation: that of a particle's residuals in consecutive frames.
func (p *Point) correlation() float64 {
	var products, squares float64
	for b, part := range p.Parts {
		w := p.Blocks[b].Source()
		last := make([]Residual, w.System.Len())
		for _, r := range part.Residuals {
			_, weight := r.loss(r3.Norm2(r.Miss))
			r.Miss = r3.Scale(math.Sqrt(weight), r.Miss)
			if before := last[r.Particle]; before.Frame == r.Frame-1 || before.Frame == r.Frame+1 {
				products += r3.Dot(before.Miss, r.Miss)
			}
			squares += r3.Norm2(r.Miss)
			last[r.Particle] = r
		}
	}
	if squares == 0 {
		return 0
	}
	return min(products/squares, maxCorrelation)
}

// undersmoothing weakens the prior for the error bars. The data chose the prior, so it
// flatters them, and bars that trusted it would miss the bias that it causes.
const undersmoothing = 0.01

// Covariance returns the covariance of the coordinates, by Laplace's approximation.
func (p *Point) Covariance() (*mat.SymDense, error) {
	curvature := symmetric(p.information())
	if p.Prior != nil {
		weaker := symmetric(p.Prior)
		weaker.ScaleSym(undersmoothing, weaker)
		curvature.AddSym(curvature, weaker)
	}
	factor, ok := factorise(curvature)
	if !ok {
		return nil, data.ErrDiverged
	}
	size := len(p.coordinates)
	scaled := mat.NewDiagDense(size, nil)
	for i, variance := 0, p.Variance()*p.Overdispersion(); i < size; i++ {
		scaled.SetDiag(i, variance)
	}
	return symmetric(solveWith(factor, scaled)), nil
}

// Modes returns vectors whose outer products add up to a covariance.
func Modes(covariance mat.Symmetric) (modes [][]float64) {
	factor, ok := factorise(symmetric(covariance))
	if !ok {
		return nil
	}
	for i := range covariance.SymmetricDim() {
		if covariance.At(i, i) > 0 {
			modes = append(modes, mat.Row(nil, i, factor))
		}
	}
	return modes
}

// Cost returns the summed loss that an error of the coordinates adds.
func (p *Point) Cost(deviation []float64) float64 { return quadratic(p.information(), deviation) }

// ExpectedCost is the mean of Cost, for errors of the given covariance.
func (p *Point) ExpectedCost(covariance mat.Symmetric) float64 {
	var product mat.Dense
	product.Mul(p.information(), covariance)
	return mat.Trace(&product)
}

// Effect returns the summed loss that a law which is linear in its coordinates takes away.
func (p *Point) Effect() float64 { return p.Cost(p.coordinates) }

// Chance returns the probability that noise alone would show as much of a force as the data
// do. It is the χ² test of all coordinates below end being zero, with no prior.
func (p *Point) Chance(end int) float64 {
	size := len(p.coordinates)
	// What the equations say at zero: their gradient there, and the loss that a step could take away.
	gradient := floats.SubTo(make([]float64, size), p.slope(), times(p.information(), p.coordinates))
	gain := func(first int) float64 {
		if first == size {
			return 0
		}
		step, ok := solve(symmetric(p.information().SliceSym(first, size)), column(gradient[first:]))
		if !ok {
			return 0
		}
		return floats.Dot(gradient[first:], step.RawMatrix().Data)
	}
	tested := distuv.ChiSquared{}
	for k := range end {
		if p.information().At(k, k) > 0 {
			tested.K++
		}
	}
	if tested.K == 0 {
		return 1
	}
	return tested.Survival((gain(0) - gain(end)) / (p.Variance() * p.Overdispersion()))
}
