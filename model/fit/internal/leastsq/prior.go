package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// The smoothness prior says that F(r)/rᵖ is near a polynomial in ln r. The data choose the
// power p, the order of the differences and the prior's strength, by their marginal likelihood.
type smoothness struct {
	power float64
	order int
	// tapered has the force fall to zero at the far end.
	tapered bool
}

// envelope returns what each coefficient of a basis is divided by.
func (s smoothness) envelope(basis *spline.Basis) []float64 {
	const atCutoff = 0.02 // next to zero
	size := basis.Size()
	envelope := make([]float64, size)
	for i := range envelope {
		envelope[i] = math.Exp(s.power * basis.Spacing() * (float64(i) - float64(size-1)/2))
		if s.tapered { // by the knots from this B-spline's peak to the cutoff
			envelope[i] *= float64(size-spline.Order/2-i) + atCutoff
		}
	}
	return envelope
}

// smoothnesses lists the priors that are tried. Bodies that pull by their masses lie at distances far
// apart, across which only a law that is close to a pure power carries over.
func smoothnesses(massCoupled, mayTaper bool) (all []smoothness) {
	for _, order := range []int{3, 5} {
		for _, power := range []float64{-14, -11, -8, -5, -2, 0, 2, 4} {
			all = append(all, smoothness{power, order, false})
			if mayTaper {
				all = append(all, smoothness{power, order, true})
			}
		}
	}
	for power := -4.0; massCoupled && power <= 1; power++ {
		all = append(all, smoothness{power, 1, false})
	}
	return all
}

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
	prior, normal := mat.NewSymDense(t.Size(), nil), p.normal
	if first, end := t.Constants(); t.law.Pairing.MassCoupled && first < end { // a mass can stand in for the law at its distances
		normal = symmetric(normal)
		for k := first; k < end; k++ {
			normal.SetSym(k, k, normal.At(k, k)+variance)
		}
		if rest, _, ok := eliminate(normal, first, end); ok {
			normal = rest
		}
	}
	slope := mat.Col(nil, normal.SymmetricDim()-1, normal)
	for i := range t.Splines {
		first, end := t.Span(i)
		s := &t.Splines[i]
		if s.Factor {
			continue
		}
		endsAtCutoff := s.High == s.Limit
		e := evidence{normal.SliceSym(first, end), slope[first:end], p.coordinates[first:end], variance, p.Loss, endsAtCutoff}
		candidates := smoothnesses(t.law.Pairing.MassCoupled, endsAtCutoff || t.MayFade)
		if s.Even { // its argument is no distance
			candidates = slices.DeleteFunc(candidates, func(c smoothness) bool { return c.power != 0 || c.tapered })
		}
		prior.SliceSym(first, end).(*mat.SymDense).CopySym(e.bestPrior(&s.Basis, candidates, p.team))
	}
	t.SetFactorPriors(prior, variance)
	if t.endOfNetworks > t.coefficients {
		t.addWeightDecay(prior, evidence{p.information(), p.slope(), p.coordinates, variance, p.Loss, false})
	}
	return prior
}

// addWeightDecay gives the loose weights a normal prior, which keeps a network from fitting noise
// with sharp features. The data choose its width, from 1 upwards.
func (t *Table) addWeightDecay(prior *mat.SymDense, e evidence) {
	decay := func(logStrength float64) {
		for k := t.coefficients; k < t.endOfNetworks; k++ {
			prior.SetSym(k, k, e.variance*math.Exp(logStrength))
		}
	}
	const weakestDecay = -16
	best, least := 0.0, math.Inf(1)
	for logStrength := 0.0; logStrength >= weakestDecay; logStrength -= strengthStep {
		decay(logStrength)
		if cost := e.cost(prior) - float64(t.endOfNetworks-t.coefficients)*logStrength; cost < least {
			best, least = logStrength, cost
		}
	}
	decay(best)
}

const stiffestPrior = 100

// Softened returns the prior of p, bounded in every direction to stiffestPrior times the data's greatest
// stiffness. The prior holds a steep law's tail to far below what the data could show, and a network that
// had to follow it there would have nothing left for the rest.
func (t *Table) Softened(p *Point) *mat.SymDense {
	softened := symmetric(p.Prior)
	for i := range t.Splines {
		first, end := t.Span(i)
		prior, stiffest := softened.SliceSym(first, end).(*mat.SymDense), 0.0
		for k := first; k < end; k++ {
			stiffest = max(stiffest, p.information().At(k, k)*stiffestPrior)
		}
		if stiffest > 0 {
			prior.CopySym(inSeries(prior, stiffest, p.information().SliceSym(first, end)))
		}
	}
	return softened
}

// inSeries returns the stiffness of springs P and c in series. That is c (P + c)⁻¹ P, which keeps the soft
// directions exact. If round-off makes it negative beside the information, the equal form
// c − c² (P + c)⁻¹ is used, which stays positive.
func inSeries(prior *mat.SymDense, c float64, information mat.Symmetric) *mat.SymDense {
	size := prior.SymmetricDim()
	series, sum := ScaledIdentity(size, c), ScaledIdentity(size, c)
	sum.AddSym(sum, prior)
	factor, ok := factorise(sum)
	if !ok {
		return prior
	}
	share := solveWith(factor, prior)
	share.Add(share, mat.DenseCopyOf(share.T()))
	series.ScaleSym(c/2, symmetric(share))
	sum.AddSym(series, information)
	if !isPositive(sum) {
		series.AddSym(ScaledIdentity(size, c), symmetric(solveWith(factor, ScaledIdentity(size, -c*c))))
	}
	return series
}

// evidence is what the data say about some coordinates.
type evidence struct {
	information         mat.Symmetric
	slope, coefficients []float64
	variance, loss      float64
	// ofMatter says that the coordinates are of a pair force in bulk, which most likely has a core.
	ofMatter bool
}

// oddsOfCore are the odds that a repulsion in matter goes on rising inwards. Few pairs come so close,
// and a law that sagged there for no reason would collapse in a simulation.
const oddsOfCore = 100

// sags reports whether a force is repulsive somewhere, and less so further in.
func sags(coefficients []float64) bool {
	peak := floats.MaxIdx(coefficients)
	return peak > 0 && coefficients[peak] > 0
}

func (e evidence) bestPrior(basis *spline.Basis, candidates []smoothness, team *parallel.Team) *mat.SymDense {
	priors, costs := make([]*mat.SymDense, len(candidates)), make([]float64, len(candidates))
	team.Run(len(candidates), func(_, i int) { priors[i], costs[i] = e.bestStrength(basis, candidates[i]) })
	if best := floats.MinIdx(costs); priors[best] != nil {
		return priors[best]
	}
	return roughness(basis.Size(), candidates[0].order) // where there are no data, any prior keeps the spline at zero
}

// bestStrength returns the likeliest prior of one shape, or nil, with its cost.
func (e evidence) bestStrength(basis *spline.Basis, s smoothness) (best *mat.SymDense, least float64) {
	shape, least := e.enveloped(roughness(basis.Size(), s.order), s.envelope(basis)), math.Inf(1)
	factor, ok := factorise(shape)
	if !ok || mat.Trace(e.information) == 0 {
		return nil, least
	}
	prior, ofShape := symmetric(shape), factor.logDeterminant()
	for logStrength := weakest; logStrength <= strongest; logStrength += strengthStep {
		prior.ScaleSym(math.Exp(logStrength), shape)
		if cost := e.cost(prior) - ofShape - float64(basis.Size())*logStrength; cost < least {
			best, least = symmetric(prior), cost
		}
	}
	return best, least
}

// enveloped changes a penalty so that it acts on the coefficients over an envelope, and has the size of the information.
func (e evidence) enveloped(penalty *mat.SymDense, envelope []float64) *mat.SymDense {
	size, unit := penalty.SymmetricDim(), 0.0
	for i := range envelope {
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
	const outOfReach = 1e10 // times the loss: a step from so high a penalty would lose all its digits
	penalty := 0.0
	for k, c := range e.coefficients {
		penalty += prior.At(k, k) * c * c
	}
	if penalty > 1e4*outOfReach*e.loss || quadratic(prior, e.coefficients) > outOfReach*e.loss {
		return math.Inf(1)
	}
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
	best := floats.AddTo(gradient, step, e.coefficients)
	polish(best, e.coefficients, factor, e.information, prior, e.slope)
	floats.SubTo(step, best, e.coefficients)
	change := 2*floats.Dot(e.slope, step) + quadratic(e.information, step)
	if change < -1.01*e.loss { // only round-off could gain more than all
		return math.Inf(1)
	}
	cost := (change+quadratic(prior, best))/e.variance + factor.logDeterminant()
	if e.ofMatter && sags(best) {
		cost += 2 * math.Log(oddsOfCore)
	}
	return cost
}

// ScaledIdentity returns variance times the identity matrix. As a prior, it is weight decay.
func ScaledIdentity(weights int, variance float64) *mat.SymDense {
	prior := mat.NewSymDense(weights, nil)
	for i := range weights {
		prior.SetSym(i, i, variance)
	}
	return prior
}
