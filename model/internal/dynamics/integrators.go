package dynamics

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/sites"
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

// Langevin integrates Langevin's equation, by the splitting BAOAB of Leimkuhler and Matthews.
// Under links it is OBABO, whose middle is a step of RATTLE.
type Langevin struct {
	Noise
	// Friction is a rate, and Temperature kT.
	Friction, Temperature float64
}

func (l Langevin) step(s *simulation) error {
	if linkage := s.accelerator.Linkage(); linkage != nil {
		return l.linkedStep(s, linkage)
	}
	s.Kick(s.dt / 2)
	s.Drift(s.dt / 2)
	l.thermalise(s, s.dt)
	s.Drift(s.dt / 2)
	err := s.accelerate()
	s.Kick(s.dt / 2)
	return err
}

func (l Langevin) linkedStep(s *simulation, linkage *sites.Linkage) error {
	halfOfBath := func() error {
		l.thermalise(s, s.dt/2)
		return linkage.Project(s.Q, s.V)
	}
	if err := halfOfBath(); err != nil {
		return err
	}
	if err := s.Step(s.accelerator, s.dt); err != nil {
		return err
	}
	return halfOfBath()
}

// thermalise lets friction and kicks alone act on the velocities for a time.
func (l Langevin) thermalise(s *simulation, time float64) {
	kept := math.Exp(-l.Friction * time)
	renewed := (1 - kept*kept) * l.Temperature
	l.each(len(s.V), func(i int, normal float64) { s.V[i] = kept*s.V[i] + math.Sqrt(renewed/s.mass[i])*normal })
}

// Heun integrates Brownian motion to second order, for energies in kT. It takes Euler's step,
// and then corrects that to the mean force at its two ends. The velocities play no part.
type Heun struct {
	Noise
	// Diffusions has each particle's diffusion constant.
	Diffusions []float64
}

func (h Heun) step(s *simulation) error {
	kicks := make([]float64, len(s.Q))
	h.each(len(s.Q), func(i int, normal float64) { kicks[i] = math.Sqrt(2*h.Diffusions[i/3]*s.dt) * normal })
	before, err := h.drift(s)
	if err != nil {
		return err
	}
	start := slices.Clone(s.Q)
	moveBy := func(after []float64) error {
		displacement := slices.Clone(kicks)
		floats.AddScaled(displacement, 0.5, before)
		floats.AddScaled(displacement, 0.5, after)
		copy(s.Q, start)
		return cmp.Or(s.Displace(s.accelerator, displacement), s.accelerate())
	}
	s.Time += s.dt
	if err := moveBy(before); err != nil {
		return err
	}
	after, err := h.drift(s)
	if err != nil {
		return err
	}
	return moveBy(after)
}

// drift returns how far the present forces would move the particles in a step, as far as any links let them.
func (h Heun) drift(s *simulation) ([]float64, error) {
	drift := make([]float64, len(s.A))
	for i, a := range s.A {
		drift[i] = h.Diffusions[i/3] * s.dt * s.mass[i] * a
	}
	linkage := s.accelerator.Linkage()
	if linkage == nil {
		return drift, nil
	}
	linkage.Mobilities = h.Diffusions
	return drift, linkage.Project(s.Q, drift)
}
