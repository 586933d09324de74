package dynamics

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// VelocityVerlet is kick, drift, force, kick.
type VelocityVerlet struct{}

func (VelocityVerlet) step(s *simulation) error {
	s.kick(s.dt / 2)
	s.drift(s.dt)
	err := s.updateForces()
	s.kick(s.dt / 2)
	return err
}

func (s *simulation) kick(dt float64) {
	for i, f := range s.f {
		s.v[i] += dt * f / s.mass[i]
	}
}

func (s *simulation) drift(dt float64) { floats.AddScaled(s.q, dt, s.v) }

// Noise is the random part of a heat bath, which acts along some axes.
type Noise struct {
	Axes   []int
	Random *rand.Rand
}

// each draws a standard normal number for every coordinate that the bath acts on.
func (n Noise) each(coordinates int, visit func(coordinate int, normal float64)) {
	for first := 0; first < coordinates; first += 3 {
		for _, axis := range n.Axes {
			visit(first+axis, n.Random.NormFloat64())
		}
	}
}

// BAOAB integrates Langevin's equation, by the splitting of Leimkuhler and Matthews.
type BAOAB struct {
	Noise
	// Friction is a rate, and Temperature kT.
	Friction, Temperature float64
}

func (b BAOAB) step(s *simulation) error {
	s.kick(s.dt / 2)
	s.drift(s.dt / 2)
	kept := math.Exp(-b.Friction * s.dt)
	renewed := (1 - kept*kept) * b.Temperature
	b.each(len(s.v), func(i int, normal float64) { s.v[i] = kept*s.v[i] + math.Sqrt(renewed/s.mass[i])*normal })
	s.drift(s.dt / 2)
	err := s.updateForces()
	s.kick(s.dt / 2)
	return err
}

// Heun integrates Brownian motion to second order, for energies in kT. It takes Euler's step,
// and then corrects that to the mean force at its two ends. The velocities play no part.
type Heun struct {
	Noise
	// Diffusions has each particle's diffusion constant.
	Diffusions []float64
}

func (h Heun) step(s *simulation) error {
	before := slices.Clone(s.f)
	for i, f := range before {
		s.q[i] += h.Diffusions[i/3] * s.dt * f
	}
	h.each(len(s.q), func(i int, normal float64) { s.q[i] += math.Sqrt(2*h.Diffusions[i/3]*s.dt) * normal })
	if err := s.updateForces(); err != nil {
		return err
	}
	for i, f := range s.f {
		s.q[i] += h.Diffusions[i/3] * s.dt * (f - before[i]) / 2
	}
	return s.updateForces()
}
