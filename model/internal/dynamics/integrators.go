package dynamics

import (
	"math"
	"math/rand/v2"
	"slices"
)

// VelocityVerlet is kick, drift, force, kick. Under links it is RATTLE.
type VelocityVerlet struct{}

func (VelocityVerlet) step(s *simulation) error { return s.Step(s.accelerator, s.dt) }

// Noise is the random part of a heat bath, which acts along some axes.
type Noise struct {
	Axes []int
	// Random is nil for no kicks.
	Random *rand.Rand
}

// each draws a standard normal number for every coordinate that the bath acts on.
func (n Noise) each(coordinates int, visit func(coordinate int, normal float64)) {
	for first := 0; first < coordinates; first += 3 {
		for _, axis := range n.Axes {
			normal := 0.0
			if n.Random != nil {
				normal = n.Random.NormFloat64()
			}
			visit(first+axis, normal)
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
	s.Kick(s.dt / 2)
	s.Drift(s.dt / 2)
	kept := math.Exp(-b.Friction * s.dt)
	renewed := (1 - kept*kept) * b.Temperature
	b.each(len(s.V), func(i int, normal float64) { s.V[i] = kept*s.V[i] + math.Sqrt(renewed/s.mass[i])*normal })
	s.Drift(s.dt / 2)
	err := s.accelerate()
	s.Kick(s.dt / 2)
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
	before := slices.Clone(s.A)
	s.Time += s.dt
	for i, a := range before {
		s.Q[i] += h.Diffusions[i/3] * s.dt * s.mass[i] * a
	}
	h.each(len(s.Q), func(i int, normal float64) { s.Q[i] += math.Sqrt(2*h.Diffusions[i/3]*s.dt) * normal })
	if err := s.accelerate(); err != nil {
		return err
	}
	for i, a := range s.A {
		s.Q[i] += h.Diffusions[i/3] * s.dt * s.mass[i] * (a - before[i]) / 2
	}
	return s.accelerate()
}
