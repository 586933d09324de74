package dataset

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
)

// drawAll fills a state as the layout says.
func (s *starts) drawAll(system *data.System, state data.State) {
	switch {
	case s.start.Links != nil:
		s.drawChain(state)
	case s.start.Layout == config.Box:
		s.drawInBox(state)
	case s.start.Layout == config.Orbit:
		s.drawOrbit(system, state)
	default:
		for i := range system.Len() {
			s.drawParticle(state, i)
		}
	}
}

// drawInBox takes uniform positions and velocities, and the mean off the velocities.
func (s *starts) drawInBox(state data.State) {
	n := len(state.Q) / 3
	for axis := range s.start.Dimensions {
		mean := 0.0
		for i := axis; i < 3*n; i += 3 {
			state.Q[i], state.V[i] = s.start.Spread*s.rng.Float64(), s.start.Speed*s.rng.Float64()
			mean += state.V[i] / float64(n)
		}
		for i := axis; i < 3*n; i += 3 {
			state.V[i] -= mean
		}
	}
}

// drawChain gives each link a normal angle from the downward vertical, and a normal rate of that.
func (s *starts) drawChain(state data.State) {
	var q, v complex128
	for link := range len(state.Q)/3 - 1 {
		length := 1.0
		if lengths := s.start.Lengths; lengths != nil {
			length = lengths[link%len(lengths)]
		}
		arm := cmplx.Rect(length, s.start.Spread*s.rng.NormFloat64()-math.Pi/2)
		q, v = q+arm, v+arm*complex(0, s.start.Speed*s.rng.NormFloat64())
		setInPlane(state.Q, link+1, q)
		setInPlane(state.V, link+1, v)
	}
}

// drawOrbit puts the bodies on a regular polygon, with nearly the speeds of circular orbits. As in the
// tasks of the HNN paper, two bodies share one error of speed, and more have one in each component.
func (s *starts) drawOrbit(system *data.System, state data.State) {
	n := system.Len()
	between := func(low, high float64) float64 { return low + (high-low)*s.rng.Float64() }
	first := complex(between(0.5, 1.5), between(0.5, 1.5))
	shared := 1 + s.start.Speed*s.rng.NormFloat64()
	factor := func() float64 { return shared }
	if n > 2 {
		first = cmplx.Rect(between(0.9, 1.2), between(0, 2*math.Pi))
		factor = func() float64 { return 1 + s.start.Speed*between(-1, 1) }
	}
	place := func(i int) complex128 { return first * cmplx.Rect(s.start.Spread, 2*math.Pi*float64(i)/float64(n)) }
	for i := range n {
		setInPlane(state.Q, i, place(i))
	}
	clear(state.V)
	pulls := s.law.Accelerations(system, state)
	for i := range n {
		rate := math.Sqrt(floats.Norm(pulls[3*i:3*i+3], 2) / cmplx.Abs(place(i)))
		circular := place(i) * complex(0, rate)
		setInPlane(state.V, i, complex(real(circular)*factor(), imag(circular)*factor()))
	}
}

func setInPlane(vectors []float64, particle int, z complex128) {
	vectors[3*particle], vectors[3*particle+1] = real(z), imag(z)
}
