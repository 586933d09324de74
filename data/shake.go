package data

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/band"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A shaker holds a system to a linkage by SHAKE. It solves for all links at once, as in M-SHAKE.
type shaker struct {
	links [][2]int
	// mobility is each particle's inverse mass, or 0 if it is pinned. It is nil if there is no linkage.
	mobility []float64
	space    geometry.Space
	matrix   *band.Matrix
}

func newShaker(l Linkage, system *System) (s shaker, err error) {
	links, fixed, err := l.In(system)
	if l.IsZero() || err != nil {
		return s, err
	}
	links, width := band.Order(links)
	s = shaker{links: links, space: system.Box.space(), matrix: band.New(len(links), width)}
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
	const negligible, mostRounds = 1e-13, 1000
	for i, mobility := range s.mobility {
		if mobility == 0 {
			clear(x[3*i : 3*i+3])
		}
	}
	if len(s.links) == 0 {
		return nil
	}
	if !s.matrix.Factorise(func(k, l int) float64 { return s.shared(k, l) * r3.Dot(arms[k], arms[l]) }) {
		return ErrDiverged
	}
	pushes := make([]float64, len(s.links))
	for range mostRounds {
		for k := range pushes {
			pushes[k] = excess(k)
		}
		s.matrix.Solve(pushes, 1)
		largest, worst := floats.Norm(x, math.Inf(1)), 0.0
		for k, link := range s.links {
			push := r3.Scale(pushes[k], arms[k])
			geometry.Add(x, link[0], r3.Scale(-s.mobility[link[0]], push))
			geometry.Add(x, link[1], r3.Scale(s.mobility[link[1]], push))
			worst = max(worst, s.shared(k, k)*math.Sqrt(r3.Norm2(push)))
		}
		if worst <= negligible*largest {
			return nil
		}
		if !numeric.Finite(worst) {
			break
		}
	}
	return ErrDiverged
}

// shared returns how much a unit push along one link parts the ends of another.
func (s *shaker) shared(k, l int) (sum float64) {
	signs := [2]float64{1, -1}
	for a, i := range s.links[k] {
		for b, j := range s.links[l] {
			if i == j {
				sum += signs[a] * signs[b] * s.mobility[i]
			}
		}
	}
	return sum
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
