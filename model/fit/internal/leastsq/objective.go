package leastsq

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
)

// A Law turns parameters into a field. The field's derivatives are by the law's
// coordinates, which are the parameters themselves unless the law is a Network.
type Law interface {
	Field(parameters []float64) (Field, error)
	Coordinates(parameters []float64) ([]float64, error)
	// Move returns the parameters whose coordinates come nearest to the target.
	Move(parameters []float64, target Target) ([]float64, error)
	// NetworkWeights returns where the coordinates lie that are the weights of networks.
	NetworkWeights() (first, end int)
	// HasFactors reports whether it has splines that multiply each other.
	HasFactors() bool
	fixGauges(curvature *mat.SymDense, coordinates []float64)
	dampFactors(damped, information *mat.SymDense, damping float64)
}

// A Target is the coordinates at which a linearised loss is least.
type Target struct {
	Coordinates []float64
	// Curvature is half the loss's Hessian, and so says what missing the target costs.
	Curvature *mat.SymDense
}

// An Objective is a problem's mean loss under a law, plus a prior. It is a function of
// the law's parameters followed by the blocks' unknowns.
type Objective struct {
	*Problem
	Law Law
	// Parameters is how many the law has.
	Parameters int
	// Prior, if set, adds cᵀ Prior c to the summed loss, for the coordinates c.
	Prior *mat.SymDense
	// Frozen keeps the law as it is, so that only the blocks' unknowns are fitted.
	Frozen bool
	// HoldsNetworks keeps only the law's loose coordinates as they are.
	HoldsNetworks bool

	kept []*Point // the best point so far, and the last
}

// hasFactors reports whether it depends on splines that multiply each other.
func (o *Objective) hasFactors() bool { return o.Law != nil && !o.Frozen && o.Law.HasFactors() }

// A Point is an objective, linearised.
type Point struct {
	*Objective
	*Evaluation
	x, coordinates []float64
}

// Under returns the point of the same objective with another prior.
func (p *Point) Under(prior *mat.SymDense) *Point {
	o, under := *p.Objective, *p
	o.Prior, o.kept = prior, []*Point{&under}
	under.Objective = &o
	return &under
}

// At linearises the objective, unless it has just done so at x.
func (o *Objective) At(x []float64) (*Point, error) {
	if i := slices.IndexFunc(o.kept, func(p *Point) bool { return slices.Equal(p.x, x) }); i >= 0 {
		return o.kept[i], nil
	}
	p := &Point{Objective: o, x: slices.Clone(x)}
	field, err := o.Law.Field(p.x[:o.Parameters])
	if err == nil && !o.Frozen {
		p.coordinates, err = o.Law.Coordinates(p.x[:o.Parameters])
	}
	if err == nil {
		p.Evaluation, err = o.Linearise(field, p.x[o.Parameters:], len(p.coordinates))
	}
	if err != nil {
		return nil, err
	}
	byValue := func(a, b *Point) int { return cmp.Compare(a.Value(), b.Value()) }
	if o.kept != nil {
		o.kept = []*Point{slices.MinFunc(o.kept, byValue)}
	}
	o.kept = append(o.kept, p)
	return p, nil
}

// X returns where the point is.
func (p *Point) X() []float64 { return p.x }

// Value returns the objective at the point.
func (p *Point) Value() float64 { return (p.Loss + p.penalty(p.coordinates)) / p.Count }

func (p *Point) penalty(coordinates []float64) float64 {
	if p.Prior == nil || len(coordinates) == 0 {
		return 0
	}
	return quadratic(p.Prior, coordinates)
}

// information returns JᵀJ, which is half the Hessian of the data's summed loss.
func (p *Point) information() *mat.SymDense {
	return p.normal.SliceSym(0, len(p.coordinates)).(*mat.SymDense)
}

// slope returns Jᵀr, which is half its gradient.
func (p *Point) slope() []float64 {
	return mat.Col(nil, len(p.coordinates), p.normal)[:len(p.coordinates)]
}

// equations returns half the Hessian and half the gradient, with the prior's.
func (p *Point) equations() (curvature *mat.SymDense, gradient []float64) {
	curvature, gradient = symmetric(p.information()), p.slope()
	if p.Prior != nil {
		curvature.AddSym(curvature, p.Prior)
		floats.Add(gradient, times(p.Prior, p.coordinates))
	}
	if p.hasFactors() {
		p.Law.fixGauges(curvature, p.coordinates)
	}
	return curvature, gradient
}

// Target solves the normal equations, with the damping of Levenberg and Marquardt.
func (p *Point) Target(damping float64) (Target, error) {
	curvature, gradient := p.equations()
	factor, ok := factorise(p.damp(curvature, gradient, damping))
	if !ok {
		return Target{}, data.ErrDiverged
	}
	target := floats.SubTo(gradient, p.coordinates, solveWith(factor, column(gradient)).RawMatrix().Data)
	if first, end := p.Law.NetworkWeights(); damping == 0 && first == end && !p.hasFactors() && p.Prior != nil {
		for range 2 {
			polish(target, p.coordinates, factor, p.information(), p.Prior, p.slope())
		}
	}
	return Target{target, curvature}, nil
}

// damp returns a damped copy of the curvature. Each coordinate is damped by its own curvature, but the
// weights of networks all alike. Their equations are singular, so with no damping, or under HoldsNetworks,
// the weights are held as they are, and their part of the gradient is cleared.
func (p *Point) damp(curvature *mat.SymDense, gradient []float64, damping float64) *mat.SymDense {
	damped := symmetric(curvature)
	first, end := p.Law.NetworkWeights()
	if p.hasFactors() {
		p.Law.dampFactors(damped, p.information(), damping)
	} else {
		for i := range gradient {
			ofData := p.information().At(i, i)
			scale := ofData
			if first == end { // slight damping by a stiff prior would hold the splines back for good
				scale += min(damping, 1) * (curvature.At(i, i) - ofData)
			}
			damped.SetSym(i, i, curvature.At(i, i)+damping*scale)
		}
	}
	mean := meanDiagonal(curvature, first, end)
	for i := first; i < end; i++ {
		damped.SetSym(i, i, curvature.At(i, i)+damping*mean)
		if damping == 0 || p.HoldsNetworks {
			gradient[i] = 0
			for j := range gradient {
				damped.SetSym(i, j, 0)
			}
		}
	}
	return damped
}

// Without returns the point under a prior that holds a range of the coordinates at zero.
func (p *Point) Without(first, end int) *Point {
	const stiff = 1e12
	curvature, _ := p.equations()
	prior := mat.NewSymDense(len(p.coordinates), nil)
	if p.Prior != nil {
		prior.CopySym(p.Prior)
	}
	for i := first; i < end; i++ {
		prior.SetSym(i, i, stiff*meanDiagonal(curvature, first, end))
	}
	return p.Under(prior)
}

func meanDiagonal(m mat.Matrix, first, end int) (mean float64) {
	for i := first; i < end; i++ {
		mean += m.At(i, i) / float64(end-first)
	}
	return mean
}

// expected returns the data's summed loss after a step of the coordinates.
func (p *Point) expected(step []float64) float64 {
	return p.Loss - p.squares + quadratic(p.normal, append(slices.Clone(step), 1))
}

// Step returns the point at which the loss, with the given damping, is least, and the value
// that is expected there.
func (p *Point) Step(damping float64) (next []float64, expected float64, err error) {
	parameters := p.x[:p.Parameters]
	if !p.Frozen {
		target, err := p.Target(damping)
		if err != nil {
			return nil, 0, err
		}
		if parameters, err = p.Law.Move(parameters, target); err != nil {
			return nil, 0, err
		}
	}
	return p.StepTo(p.Law, parameters, 1/(1+damping))
}

// StepTo returns the point with other parameters, perhaps of another law with the same
// coordinates, and the value that is expected there. The blocks' unknowns follow, and
// remove the given share of their present error.
func (p *Point) StepTo(law Law, parameters []float64, share float64) (next []float64, expected float64, err error) {
	var coordinates, step []float64
	if !p.Frozen {
		if coordinates, err = law.Coordinates(parameters); err != nil {
			return nil, 0, err
		}
		step = floats.SubTo(make([]float64, len(coordinates)), coordinates, p.coordinates)
	}
	next = slices.Concat(parameters, p.follow(p.Evaluation, p.x[p.Parameters:], step, share))
	unremoved := (1 - share) * (1 - share) * (p.Loss - p.expected(make([]float64, len(step))))
	return next, (p.expected(step) + unremoved + p.penalty(coordinates)) / p.Count, nil
}

// A ReducedLoss is an objective for optimisers that want only a gradient. It is a function
// of the law's parameters, with the blocks' unknowns at their best to first order.
type ReducedLoss struct {
	*Objective
	// Near is the blocks' unknowns, near their best.
	Near []float64
}

// Evaluate implements graph.Loss.
func (l ReducedLoss) Evaluate(parameters, gradient []float64) (float64, error) {
	p, err := l.At(slices.Concat(parameters, l.Near))
	if err != nil {
		return 0, err
	}
	if gradient != nil {
		_, byCoordinates := p.equations()
		floats.Scale(2/p.Count, byCoordinates)
		copy(gradient, byCoordinates)
		if network, ok := l.Law.(*Network); ok {
			err = network.pullback(gradient, parameters, byCoordinates)
		}
	}
	return (p.expected(make([]float64, len(p.coordinates))) + p.penalty(p.coordinates)) / p.Count, err
}
