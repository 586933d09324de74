// Package dynamics simulates one system, of any size, under potential energies: alone, or in
// a heat bath.
package dynamics

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Potential is an energy that depends on the positions q alone.
type Potential interface {
	Energy(q []float64) (float64, error)
	AddForces(f, q []float64) error
}

// An Integrator takes one step of time.
type Integrator interface {
	step(s *simulation) error
}

type simulation struct {
	sites.Motion
	integrator Integrator
	potentials []Potential
	dt         float64
	// mass has an entry for each coordinate.
	mass []float64
}

// Start returns a simulation from a state of the system, with the time step dt.
func Start(
	integrator Integrator, potentials []Potential, system *data.System, state data.State, dt float64,
) (data.Simulation, error) {
	s := &simulation{integrator: integrator, potentials: potentials, dt: dt}
	s.Q, s.V, s.A = slices.Clone(state.Q), slices.Clone(state.V), make([]float64, len(state.Q))
	for _, mass := range system.Masses {
		s.mass = append(s.mass, mass, mass, mass)
	}
	return s, s.accelerate()
}

func (s *simulation) Advance(steps int) error {
	for range steps {
		if err := s.integrator.step(s); err != nil {
			return err
		}
	}
	if !geometry.Finite(s.V...) {
		return data.ErrDiverged
	}
	return nil
}

// FeelsVelocities implements sites.Accelerator.
func (*simulation) FeelsVelocities() bool { return false }

// Accelerate implements sites.Accelerator.
func (s *simulation) Accelerate(m *sites.Motion) error {
	clear(m.A)
	for _, p := range s.potentials {
		if err := p.AddForces(m.A, m.Q); err != nil {
			return err
		}
	}
	floats.Div(m.A, s.mass)
	return nil
}

func (s *simulation) accelerate() error { return s.Accelerate(&s.Motion) }

func (s *simulation) Observe() (data.State, data.Observables, error) {
	momenta, lagrangian := make([]float64, len(s.V)), 0.0
	for i, v := range s.V {
		momenta[i] = s.mass[i] * v
		lagrangian += momenta[i] * v / 2
	}
	for _, p := range s.potentials {
		energy, err := p.Energy(s.Q)
		if err != nil {
			return data.State{}, data.Observables{}, err
		}
		lagrangian -= energy
	}
	if !geometry.Finite(lagrangian) {
		return data.State{}, data.Observables{}, data.ErrDiverged
	}
	state := data.State{Q: s.Q, V: s.V}.Clone()
	return state, data.NewObservables(state, momenta, lagrangian), nil
}
