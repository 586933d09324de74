package leastsq

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mclnn-go/mclnn/internal/spline"
)

// The smoothness prior says that F(r)/rᵖ is near a polynomial in ln r. The data choose the
// power p, the order of the differences and the prior's strength, by their marginal likelihood.
var (
	powers = []float64{-14, -11, -8, -5, -2, 0, 2, 4}
	orders = []int{3, 5}
)

// The logarithm of the strength is tried from weakest to strongest.
const weakest, strongest, strengthStep = -36.0, 16.0, 2.0

// roughness returns the penalty of a P-spline, the sum of squared differences. A little of
// the coefficients' own squares makes it a proper prior.
func roughness(size, order int) *mat.SymDense {
	penalty := mat.NewSymDense(size, nil)
	for i := range size {
		penalty.SetSym(i, i, math.Pow(4/float64(size), 2*float64(order))/1e3)
	}
	for first := range size - order {
		difference := make([]float64, size)
		for k := range order + 1 {
			difference[first+k] = float64(combin.Binomial(order, k) * (1 - 2*(k%2)))
		}
		penalty.SymRankOne(penalty, 1, column(difference))
	}
	return penalty
}

// SmoothnessPrior returns the prior for a table's coefficients under which the data at p
// are likeliest. variance is that of the data's errors, as Variance gives it.
func (t *Table) SmoothnessPrior(p *Point, variance float64) *mat.SymDense {
	prior, slope := mat.NewSymDense(t.Size(), nil), p.slope()
	for i := range t.Splines {
		first, end := t.Span(i)
		e := evidence{p.information().SliceSym(first, end), slope[first:end], p.coordinates[first:end], variance}
		prior.SliceSym(first, end).(*mat.SymDense).CopySym(e.bestPrior(&t.Splines[i].Basis))
	}
	if t.endOfLoose > t.coefficients {
		t.addWeightDecay(prior, evidence{p.information(), slope, p.coordinates, variance})
	}
	return prior
}

// addWeightDecay gives the loose weights a normal prior, which keeps a network from fitting noise
// with sharp features. The data choose its width, from 1 upwards.
func (t *Table) addWeightDecay(prior *mat.SymDense, e evidence) {
	decay := func(logStrength float64) {
		for k := t.coefficients; k < t.endOfLoose; k++ {
			prior.SetSym(k, k, e.variance*math.Exp(logStrength))
		}
	}
	const weakestDecay = -16
	best, least := 0.0, math.Inf(1)
	for logStrength := 0.0; logStrength >= weakestDecay; logStrength -= strengthStep {
		decay(logStrength)
		if cost := e.cost(prior) - float64(t.endOfLoose-t.coefficients)*logStrength; cost < least {
			best, least = logStrength, cost
		}
	}
	decay(best)
}

// Softened keeps the prior of p from being much stiffer, in any direction, than the data are in
// their best. It holds a steep law's tail to far below what the data could show, and a network that
// had to follow it there would have nothing left for the rest.
func (t *Table) Softened(p *Point) *mat.SymDense {
	softened := symmetric(p.Prior)
	for i := range t.Splines {
		first, end := t.Span(i)
		prior, stiffest := softened.SliceSym(first, end).(*mat.SymDense), 0.0
		for k := first; k < end; k++ {
			stiffest = max(stiffest, p.information().At(k, k)/undersmoothing)
		}
		// Springs P and c in series have the stiffness c (P + c)⁻¹ P.
		sum := WeightDecay(end-first, stiffest)
		sum.AddSym(sum, prior)
		if series, ok := solve(sum, prior); ok && stiffest > 0 {
			var both mat.Dense
			both.Add(series, series.T())
			prior.ScaleSym(stiffest/2, symmetric(&both))
		}
	}
	return softened
}

// evidence is what the data say about some coordinates.
type evidence struct {
	information         mat.Symmetric
	slope, coefficients []float64
	variance            float64
}

func (e evidence) bestPrior(basis *spline.Basis) *mat.SymDense {
	// Where there are no data, any prior keeps the spline at zero.
	best, least := roughness(basis.Size(), orders[0]), math.Inf(1)
	for _, order := range orders {
		for _, power := range powers {
			shape := e.enveloped(roughness(basis.Size(), order), power*basis.Spacing())
			factor, ok := factorise(shape)
			if !ok || mat.Trace(e.information) == 0 {
				continue
			}
			prior := symmetric(shape)
			for logStrength := weakest; logStrength <= strongest; logStrength += strengthStep {
				prior.ScaleSym(math.Exp(logStrength), shape)
				if cost := e.cost(prior) - factor.logDeterminant() - float64(basis.Size())*logStrength; cost < least {
					least = cost
					best.CopySym(prior)
				}
			}
		}
	}
	return best
}

// enveloped makes a penalty one on coefficients over an envelope, whose logarithm grows by
// so much from each to the next. It scales the result to the size of the information.
func (e evidence) enveloped(penalty *mat.SymDense, growth float64) *mat.SymDense {
	size := penalty.SymmetricDim()
	envelope, unit := make([]float64, size), 0.0
	for i := range envelope {
		envelope[i] = math.Exp(growth * (float64(i) - float64(size-1)/2))
		unit += e.information.At(i, i) * envelope[i] * envelope[i] / float64(size)
	}
	for i := range size {
		for j := i; j < size; j++ {
			penalty.SetSym(i, j, unit*penalty.At(i, j)/(envelope[i]*envelope[j]))
		}
	}
	return penalty
}

// cost is −2 ln(marginal likelihood), but for the prior's determinant and a constant.
func (e evidence) cost(prior *mat.SymDense) float64 {
	curvature := symmetric(prior)
	curvature.AddSym(curvature, e.information)
	factor, ok := factorise(curvature)
	if !ok {
		return math.Inf(1)
	}
	gradient := times(prior, e.coefficients)
	floats.Add(gradient, e.slope)
	step := solveWith(factor, column(gradient)).RawMatrix().Data
	floats.Scale(-1, step)
	change := 2*floats.Dot(e.slope, step) + quadratic(e.information, step)
	floats.Add(step, e.coefficients)
	return (change+quadratic(prior, step))/e.variance + factor.logDeterminant()
}

// WeightDecay returns the prior under which each of so many weights is standard normal.
func WeightDecay(weights int, variance float64) *mat.SymDense {
	prior := mat.NewSymDense(weights, nil)
	for i := range weights {
		prior.SetSym(i, i, variance)
	}
	return prior
}
