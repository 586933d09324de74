package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A factor is a spline that multiplies another curve, or lies inside one. The forces are not linear in
// such splines together, and some changes of them cancel. This file keeps Gauss-Newton steady there.

// A Gauge is a change of some splines that others can undo, so that no data tell it: a common factor
// on them, or with Shift a constant added to them. A step never makes that change.
type Gauge struct {
	Splines []int
	Shift   bool
}

// HasFactors implements Law.
func (t *Table) HasFactors() bool {
	return slices.ContainsFunc(t.Splines, func(s Spline) bool { return s.Factor })
}

// fixGauges implements Law. The coefficients that the data know best define each gauge.
func (t *Table) fixGauges(curvature *mat.SymDense, coordinates []float64) {
	const stiffness = 10 // times that of such a change alone
	for _, g := range t.Gauges {
		constraint, norm := make([]float64, len(coordinates)), 0.0
		for _, i := range g.Splines {
			first, end := t.Span(i)
			for k := first; k < end; k++ {
				change := coordinates[k]
				if g.Shift {
					change = 1
				}
				constraint[k] = curvature.At(k, k) * change
				norm += constraint[k] * change
			}
		}
		if norm > 0 {
			curvature.SymRankOne(curvature, stiffness/norm, column(constraint))
		}
	}
}

// dampFactors implements Law. All coefficients of a factor are damped alike, since those with few
// data would else run away. The other splines need no damping.
func (t *Table) dampFactors(damped, information *mat.SymDense, damping float64) {
	for i, s := range t.Splines {
		first, end := t.Span(i)
		mean := meanDiagonal(information, first, end)
		for k := first; s.Factor && k < end; k++ {
			damped.SetSym(k, k, damped.At(k, k)+damping*mean)
		}
	}
}

// SetFactorPriors writes the priors of the factors into a table's prior.
func (t *Table) SetFactorPriors(prior *mat.SymDense, variance float64) {
	for i, s := range t.Splines {
		if s.Factor {
			prior.SliceSym(t.Span(i)).(*mat.SymDense).CopySym(s.factorPrior(variance))
		}
	}
}

// factorPrior says that a factor bends by about its Typical size from one coefficient to the
// next, and is small where nothing speaks against that. A slope, which a bend would make an
// energy's third derivative, is held more firmly, and stays level where the data end.
func (s *Spline) factorPrior(variance float64) *mat.SymDense {
	const smallness, firmness = 0.1, 10
	prior := roughness(s.Size(), 2)
	if s.IsEnergy {
		prior.ScaleSym(firmness, prior)
		prior.AddSym(prior, roughness(s.Size(), 1))
	}
	prior.AddSym(prior, ScaledIdentity(s.Size(), smallness/float64(s.Size())))
	prior.ScaleSym(variance/(s.Typical*s.Typical), prior)
	return prior
}

// Smoothest returns the coefficients that follow a function where the spline's data lie, and are smooth elsewhere.
func (s *Spline) Smoothest(f func(x float64) float64) []float64 {
	const smoothing = 1e-7
	normal, right := roughness(s.Size(), 2), make([]float64, s.Size())
	normal.ScaleSym(smoothing, normal)
	for _, bin := range s.Histogram {
		values := s.Matrix(bin[:1]).RawRowView(0)
		normal.SymRankOne(normal, bin[1], column(values))
		floats.AddScaled(right, bin[1]*f(bin[0]), values)
	}
	if coefficients, ok := solve(normal, column(right)); ok {
		return coefficients.RawMatrix().Data
	}
	return right // they are not finite
}

// RMS returns the size of a spline with the given coefficients, where its data lie.
func (s *Spline) RMS(coefficients []float64) (size float64) {
	curve := s.Basis.Curve(coefficients)
	for _, bin := range s.Histogram {
		size = math.Hypot(size, math.Sqrt(bin[1])*curve.Value(bin[0]))
	}
	return size
}
