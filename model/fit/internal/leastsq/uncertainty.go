package leastsq

import (
	"math"
	"slices"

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
	return max(least-p.discounted, roundOff*p.Loss, math.SmallestNonzeroFloat64) / freedom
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
	mean := floats.ScaleTo(make([]float64, len(p.coordinates)), 1/float64(len(p.Parts)), p.slope())
	spread := 0.0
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
	return max(1, min(sandwich, p.Freedom)) // all errors together count as one at least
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
			_, weight := r.loss(r3.Norm2(r.Innovation()))
			r.Miss = r3.Scale(math.Sqrt(weight), r.Innovation())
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

// Undersmoothed returns the point under a share of its prior, for the error bars. The data chose the
// prior, so it flatters them, and bars that trusted it would miss the bias that it causes.
func (p *Point) Undersmoothed(share float64) *Point {
	if p.Prior == nil {
		return p
	}
	weaker := symmetric(p.Prior)
	weaker.ScaleSym(share, weaker)
	return p.Under(weaker)
}

// Freeing returns a share of the prior, at most the given one, that leaves the law a few more
// degrees of freedom than the whole does. A very stiff prior would otherwise hide its own bias.
func (p *Point) Freeing(share float64) float64 {
	const moreDegrees, factor, tries = 2, 3, 3
	wanted := p.effectiveParameters() + moreDegrees
	for try := 0; try < tries && p.Undersmoothed(share).effectiveParameters() < wanted; try++ {
		share /= factor
	}
	return share
}

// effectiveParameters is how many coordinates the data decide, and not the prior. It is NaN if the equations are singular.
func (p *Point) effectiveParameters() float64 {
	curvature, _ := p.equations()
	factor, ok := factorise(curvature)
	if !ok {
		return math.NaN()
	}
	return mat.Trace(solveWith(factor, p.information()))
}

// Covariance returns the covariance of the coordinates under a share of the prior, by Laplace's approximation.
func (p *Point) Covariance(share float64) (*mat.SymDense, error) {
	curvature, _ := p.Undersmoothed(share).equations()
	factor, ok := factorise(curvature)
	if !ok {
		return nil, data.ErrDiverged
	}
	variances := slices.Repeat([]float64{p.Variance() * p.Overdispersion()}, len(p.coordinates))
	return symmetric(solveWith(factor, mat.NewDiagDense(len(variances), variances))), nil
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
func (p *Point) ExpectedCost(covariance mat.Symmetric) (cost float64) {
	for i := range p.coordinates {
		cost += p.normal.At(i, i) * covariance.At(i, i)
		for j := i + 1; j < len(p.coordinates); j++ {
			cost += 2 * p.normal.At(i, j) * covariance.At(i, j)
		}
	}
	return cost
}

// Effect returns the summed loss that a law which is linear in its coordinates takes away.
func (p *Point) Effect() float64 { return p.Cost(p.coordinates) }

// PValue returns the probability that noise alone would show as much of a force as the data do,
// in a table's pair forces and with no prior. A smooth force would be lost among all their coefficients,
// so it is Neyman's smooth test: χ² tests of ever more polynomials, with Bonferroni's correction.
func (p *Point) PValue(t *Table) float64 {
	size, splines, end := len(p.coordinates), len(t.Pairs()), t.EndOfPairs()
	// What the equations say at zero: their gradient there, and the loss that a step could take away.
	gradient := floats.SubTo(make([]float64, size), p.slope(), times(p.information(), p.coordinates))
	gain := func(degrees int) (gain, tested float64) {
		var directions []float64
		for i := range splines {
			first, last := t.Span(i)
			for degree := 0; degree < min(degrees, last-first) && mat.Trace(p.information().SliceSym(first, last)) > 0; degree++ {
				direction := make([]float64, size)
				for k := range last - first { // cosines are as good as polynomials, and stay independent
					direction[first+k] = math.Cos(math.Pi * float64(degree) * (float64(k) + 0.5) / float64(last-first))
				}
				directions = append(directions, direction...)
				tested++
			}
		}
		for k := end; k < size; k++ {
			directions = append(directions, make([]float64, size)...)
			directions[len(directions)-size+k] = 1
		}
		if directions == nil {
			return 0, 0
		}
		basis, information := mat.NewDense(len(directions)/size, size, directions), new(mat.Dense)
		information.Product(basis, p.information(), basis.T())
		if step, ok := solve(symmetric(information), column(times(basis, gradient))); ok {
			gain = floats.Dot(times(basis, gradient), step.RawMatrix().Data)
		}
		return gain, tested
	}
	others, _ := gain(0)
	chance, variance := 1.0, p.Variance()*p.Overdispersion()
	tests := []int{2, 4, 10, size} // the degrees of each
	for _, degrees := range tests {
		if with, tested := gain(degrees); tested > 0 {
			chance = min(chance, float64(len(tests))*distuv.ChiSquared{K: tested}.Survival((with-others)/variance))
		}
	}
	return chance
}
