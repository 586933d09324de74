package data

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/numeric"
)

// Equations are a law of motion that the other fields of a [Law] cannot say.
type Equations interface {
	// Accelerations are NaN if the state has none.
	Accelerations(system *System, state State) []float64
	Observe(system *System, state State) Observables
}

// rungeKutta integrates Equations by the classical method of fourth order.
type rungeKutta struct {
	Equations
	system *System
	state  State
	dt     float64
}

func (s *rungeKutta) Advance(steps int) error {
	for range steps {
		s.step()
		if !numeric.Finite(s.state.Q...) || !numeric.Finite(s.state.V...) {
			return ErrDiverged
		}
	}
	return nil
}

func (s *rungeKutta) step() {
	nodes, weights := [...]float64{0.5, 0.5, 1, 1}, [...]float64{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}
	next, stage := s.state.Clone(), s.state
	for k, weight := range weights {
		v, a := stage.V, s.Accelerations(s.system, stage)
		floats.AddScaled(next.Q, weight*s.dt, v)
		floats.AddScaled(next.V, weight*s.dt, a)
		stage = s.state.Clone()
		floats.AddScaled(stage.Q, nodes[k]*s.dt, v)
		floats.AddScaled(stage.V, nodes[k]*s.dt, a)
		stage.T += nodes[k] * s.dt
	}
	next.T += s.dt
	s.state = next
}

func (s *rungeKutta) Observe() (State, Observables, error) {
	observed := s.Equations.Observe(s.system, s.state)
	if !numeric.Finite(observed.Hamiltonian) {
		return State{}, Observables{}, ErrDiverged
	}
	return s.state.Clone(), observed, nil
}
