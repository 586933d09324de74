package spline

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// An Antiderivative integrates some functions on a basis, from a fixed number on. It is safe for concurrent use.
type Antiderivative struct {
	basis *Basis
	// integrand adds the functions at a place, times a weight, to sums.
	integrand func(sums []float64, at Place, weight float64)
	// atKnots is computed when it is first needed.
	atKnots func() [][]float64
}

// Antiderivative returns the integral of each B-spline, from the number zero on.
func (b *Basis) Antiderivative(zero float64) *Antiderivative {
	return newAntiderivative(b, b.Size(), zero, func(sums []float64, at Place, weight float64) {
		var values [Order]float64
		at.Values(&values)
		for i, value := range &values {
			sums[at.First+i] += weight * value
		}
	})
}

// Antiderivative returns the integral of the curve, from the number zero on.
func (c *Curve) Antiderivative(zero float64) *Antiderivative {
	return newAntiderivative(&c.Basis, 1, zero, func(sums []float64, at Place, weight float64) {
		value, _ := c.At(&at)
		sums[0] += weight * value
	})
}

func newAntiderivative(b *Basis, functions int, zero float64, integrand func([]float64, Place, float64)) *Antiderivative {
	a := &Antiderivative{basis: b, integrand: integrand}
	a.atKnots = sync.OnceValue(func() [][]float64 {
		// The sums go outwards from zero, so that a steep end takes no digits from the rest.
		atKnots, home := make([][]float64, b.intervals+1), a.knotBefore(zero)
		back := func(from []float64, knot int, x float64) []float64 {
			sums := make([]float64, functions)
			a.add(sums, knot, x)
			return floats.SubTo(sums, from, sums)
		}
		atKnots[home] = back(make([]float64, functions), home, zero)
		for knot := home - 1; knot >= 0; knot-- {
			atKnots[knot] = back(atKnots[knot+1], knot, b.distance(float64(knot+1)))
		}
		for knot := home; knot < b.intervals; knot++ {
			atKnots[knot+1] = slices.Clone(atKnots[knot])
			a.add(atKnots[knot+1], knot, b.distance(float64(knot+1)))
		}
		return atKnots
	})
	return a
}

// At stores the integral of each function up to x.
func (a *Antiderivative) At(dst []float64, x float64) {
	knot := a.knotBefore(x)
	copy(dst, a.atKnots()[knot])
	a.add(dst, knot, x)
}

// knotBefore returns the last knot that is not above x, or the first if all are.
func (a *Antiderivative) knotBefore(x float64) int {
	if x > a.basis.High {
		return a.basis.intervals
	}
	return a.basis.Locate(x).First
}

// gaussLegendre has the nodes and the weights of four-point Gauss-Legendre quadrature, on the interval from 0 to 1.
var gaussLegendre = func() (rule [2][4]float64) {
	quad.Legendre{}.FixedLocations(rule[0][:], rule[1][:], 0, 1)
	return rule
}()

// add integrates from a knot to x, with no other knot between.
func (a *Antiderivative) add(sums []float64, knot int, x float64) {
	from := a.basis.distance(float64(knot))
	for i, node := range gaussLegendre[0] {
		a.integrand(sums, a.basis.Locate(from+node*(x-from)), gaussLegendre[1][i]*(x-from))
	}
}
