// Package pairtable predicts the force that LAMMPS gets from a table under
// "pair_style table spline N".
//
// LAMMPS interpolates twice. A cubic spline in r through the file's rows gives F/r at N
// points that are even in r², and a second spline through those serves the simulation.
// Even in r² is coarse at short distances, so a table can be far from its rows.
package pairtable

import "math"

// A spline is a cubic spline through values at evenly spaced points.
type spline struct {
	first, spacing    float64
	values, curvature []float64
}

// newSpline returns the spline with the given slopes at its ends. It solves the
// tridiagonal system for the second derivatives by Thomas's algorithm.
func newSpline(first, last float64, values []float64, slopes [2]float64) spline {
	n := len(values)
	h := (last - first) / float64(n-1)
	s := spline{first, h, values, make([]float64, n)}
	upper := make([]float64, n)
	upper[0], s.curvature[0] = 0.5, 3/h*((values[1]-values[0])/h-slopes[0])
	for i := 1; i < n; i++ {
		diagonal, right := 2.0, 6/h*(slopes[1]-(values[i]-values[i-1])/h)
		if i < n-1 {
			diagonal, right = 4, 6*(values[i+1]-2*values[i]+values[i-1])/(h*h)
		}
		pivot := diagonal - upper[i-1]
		upper[i], s.curvature[i] = 1/pivot, (right-s.curvature[i-1])/pivot
	}
	for i := n - 2; i >= 0; i-- {
		s.curvature[i] -= upper[i] * s.curvature[i+1]
	}
	return s
}

func (s spline) at(x float64) float64 {
	place := (x - s.first) / s.spacing
	i := min(max(int(place), 0), len(s.values)-2)
	b := place - float64(i)
	a := 1 - b
	bend := (a*a*a-a)*s.curvature[i] + (b*b*b-b)*s.curvature[i+1]
	return a*s.values[i] + b*s.values[i+1] + bend*s.spacing*s.spacing/6
}

// Force returns LAMMPS's F(r), for a file with the given forces at even distances from
// low to high, and N internal points.
func Force(low, high float64, forces []float64, internalPoints int) func(r float64) float64 {
	last, h := len(forces)-1, (high-low)/float64(len(forces)-1)
	file := newSpline(low, high, forces, [2]float64{(forces[1] - forces[0]) / h, (forces[last] - forces[last-1]) / h})
	overR := func(r2 float64) float64 { return file.at(math.Sqrt(r2)) / math.Sqrt(r2) }

	inner, outer := low*low, high*high
	spacing := (outer - inner) / float64(internalPoints-1)
	values := make([]float64, internalPoints)
	for i := range values {
		values[i] = overR(inner + float64(i)*spacing)
	}
	secant := spacing / 10
	slopes := [2]float64{(overR(inner+secant) - overR(inner)) / secant, (overR(outer) - overR(outer-secant)) / secant}
	internal := newSpline(inner, outer, values, slopes)
	return func(r float64) float64 { return internal.at(r*r) * r }
}
