package data

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A shaker holds a system to a linkage by SHAKE: it mends one link after another, until all are right.
type shaker struct {
	links [][2]int
	// mobility is each particle's inverse mass, or 0 if it is pinned. It is nil if there is no linkage.
	mobility []float64
	space    geometry.Space
}

func newShaker(l Linkage, system *System) (s shaker, err error) {
	links, fixed, err := l.In(system)
	if l.IsZero() || err != nil {
		return s, err
	}
	s = shaker{links: links, space: system.Box.space()}
	for _, mass := range system.Masses {
		s.mobility = append(s.mobility, 1/mass)
	}
	for _, i := range fixed {
		s.mobility[i] = 0
	}
	return s, nil
}

// arms returns the vector along each link.
func (s *shaker) arms(q []float64) []r3.Vec {
	arms := make([]r3.Vec, len(s.links))
	for k, link := range s.links {
		arms[k] = s.space.Between(q, link[0], link[1])
	}
	return arms
}

// relative returns the difference of x across a link.
func (s *shaker) relative(x []float64, k int) r3.Vec {
	return r3.Sub(geometry.At(x, s.links[k][0]), geometry.At(x, s.links[k][1]))
}

// relax corrects the velocities or accelerations x. It zeroes those of pinned particles, and pushes
// the others along the arms until excess(k), the part of arm · x that link k forbids, is zero for all k.
func (s *shaker) relax(x []float64, arms []r3.Vec, excess func(k int) float64) error {
	const roundOff, mostSweeps = 1e-15, 1_000_000
	for i, mobility := range s.mobility {
		if mobility == 0 {
			clear(x[3*i : 3*i+3])
		}
	}
	for range mostSweeps {
		largest, worst := 0.0, 0.0
		for k, link := range s.links {
			i, j := link[0], link[1]
			change := r3.Scale(excess(k)/r3.Norm2(arms[k]), arms[k])
			share := s.mobility[i] / (s.mobility[i] + s.mobility[j])
			largest = max(largest, r3.Norm(geometry.At(x, i)), r3.Norm(geometry.At(x, j)))
			worst = max(worst, r3.Norm(change))
			geometry.Add(x, i, r3.Scale(-share, change))
			geometry.Add(x, j, r3.Scale(1-share, change))
		}
		if worst <= 10*roundOff*largest {
			return nil
		}
		if math.IsNaN(worst) {
			break
		}
	}
	return ErrDiverged
}

// holdVelocities removes the part of the velocities that would stretch a link.
func (s *shaker) holdVelocities(q, v []float64) error {
	arms := s.arms(q)
	return s.relax(v, arms, func(k int) float64 { return r3.Dot(arms[k], s.relative(v, k)) })
}

// holdAccelerations adds the accelerations that the links cause.
func (s *shaker) holdAccelerations(state State, a []float64) error {
	arms := s.arms(state.Q)
	return s.relax(a, arms, func(k int) float64 {
		return r3.Dot(arms[k], s.relative(a, k)) + r3.Norm2(s.relative(state.V, k))
	})
}

// aim changes the velocities so that a drift for the time dt keeps the lengths.
func (s *shaker) aim(q, v []float64, dt float64) error {
	arms := s.arms(q)
	return s.relax(v, arms, func(k int) float64 {
		u := s.relative(v, k)
		return r3.Dot(arms[k], u) + dt/2*r3.Norm2(u)
	})
}
