// Package dynamics simulates one system, of any size, under potential energies: alone, or in
// a heat bath.
package dynamics

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Potential is an energy that depends on the positions q, and perhaps on the time.
type Potential interface {
	SetTime(t float64)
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
	forces
	accelerator sites.Accelerator
	dt          float64
}

// forces are a sum of potentials. They are a sites.Accelerator.
type forces struct {
	potentials []Potential
	// mass has an entry for each coordinate.
	mass []float64
}

func newForces(system *data.System, potentials ...Potential) forces {
	f := forces{potentials: potentials}
	for _, mass := range system.Masses {
		f.mass = append(f.mass, mass, mass, mass)
	}
	return f
}

// Start returns a simulation from a state of the system, with the time step dt.
func Start(
	integrator Integrator, potentials []Potential, system *data.System, state data.State, dt float64,
) (data.Simulation, error) {
	f := newForces(system, potentials...)
	s := &simulation{integrator: integrator, forces: f, accelerator: f, dt: dt}
	return s, s.begin(state)
}

// StartLinked is Start for a law with links or pins, whose engine then computes all of it.
func StartLinked(
	integrator Integrator, engine *sites.Engine, system *data.System, state data.State, dt float64,
) (data.Simulation, error) {
	engine.Use(system)
	s := &simulation{integrator: integrator, forces: newForces(system, engine), accelerator: engine, dt: dt}
	return s, s.begin(state)
}

func (s *simulation) begin(state data.State) error {
	s.Q, s.V, s.A = slices.Clone(state.Q), slices.Clone(state.V), make([]float64, len(state.Q))
	s.Time = state.T
	return s.Begin(s.accelerator)
}

func (s *simulation) Advance(steps int) error {
	for range steps {
		if err := s.integrator.step(s); err != nil {
			return err
		}
	}
	if !numeric.Finite(s.V...) {
		return data.ErrDiverged
	}
	return nil
}

func (forces) FeelsVelocities() bool   { return false }
func (forces) Linkage() *sites.Linkage { return nil }

func (f forces) Accelerate(m *sites.Motion) error {
	clear(m.A)
	for _, p := range f.potentials {
		p.SetTime(m.Time)
		if err := p.AddForces(m.A, m.Q); err != nil {
			return err
		}
	}
	floats.Div(m.A, f.mass)
	return nil
}

func (s *simulation) accelerate() error { return s.accelerator.Accelerate(&s.Motion) }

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
	if !numeric.Finite(lagrangian) {
		return data.State{}, data.Observables{}, data.ErrDiverged
	}
	state := data.State{Q: s.Q, V: s.V, T: s.Time}.Clone()
	return state, data.NewObservables(state, momenta, lagrangian), nil
}
