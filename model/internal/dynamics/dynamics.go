// Package dynamics simulates one system, of any size, under tabulated pair potentials: alone,
// or in a heat bath.
package dynamics

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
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
	integrator Integrator
	potentials []Potential
	dt         float64
	// These have an entry for each coordinate. f is the force at q.
	mass, q, v, f []float64
}

// Start returns a simulation from a state of the system, with the time step dt.
func Start(
	integrator Integrator, potentials []Potential, system *data.System, state data.State, dt float64,
) (data.Simulation, error) {
	s := &simulation{integrator: integrator, potentials: potentials, dt: dt}
	s.q, s.v, s.f = slices.Clone(state.Q), slices.Clone(state.V), make([]float64, len(state.Q))
	for _, mass := range system.Masses {
		s.mass = append(s.mass, mass, mass, mass)
	}
	return s, s.updateForces()
}

func (s *simulation) Advance(steps int) error {
	for range steps {
		if err := s.integrator.step(s); err != nil {
			return err
		}
	}
	if !geometry.Finite(s.v...) {
		return data.ErrDiverged
	}
	return nil
}

func (s *simulation) updateForces() error {
	clear(s.f)
	for _, p := range s.potentials {
		if err := p.AddForces(s.f, s.q); err != nil {
			return err
		}
	}
	return nil
}

func (s *simulation) Observe() (data.State, data.Observables, error) {
	momenta, lagrangian := make([]float64, len(s.v)), 0.0
	for i, v := range s.v {
		momenta[i] = s.mass[i] * v
		lagrangian += momenta[i] * v / 2
	}
	for _, p := range s.potentials {
		energy, err := p.Energy(s.q)
		if err != nil {
			return data.State{}, data.Observables{}, err
		}
		lagrangian -= energy
	}
	if !geometry.Finite(lagrangian) {
		return data.State{}, data.Observables{}, data.ErrDiverged
	}
	state := data.State{Q: s.q, V: s.v}.Clone()
	return state, data.NewObservables(state, momenta, lagrangian), nil
}
