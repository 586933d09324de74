package graph

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

type simulation struct {
	inputs               []Expr
	state                [][]float64 // a value for each input
	begin, step, observe machine
	time, dt             float64
}

// Start returns a simulation from state with time step dt. It is second order
// for any Lagrangian. The observed momenta treat the coordinates as x, y and z
// of particles, and are zero if their number is no multiple of three.
func (l Lagrangian) Start(weights []float64, state data.State, dt float64) (_ data.Simulation, err error) {
	defer symbolic.Catch(&err)
	m, err := analyse(l)
	if err != nil {
		return nil, err
	}
	if err := m.check(state); err != nil {
		return nil, err
	}
	if dt == 0 || !numeric.Finite(dt) {
		return nil, fault.Input("the time step must be finite and not zero")
	}
	in := integrator{m, newWeights(), dt, simulationIterations}
	now := in.inputs(1, false)
	settled := in.settle(now)
	graphs := [][]Expr{
		in.begin(now).parts(),
		in.advance(now, 1).parts(),
		{settled.v, settled.p, in.lagrangianAt(settled, in.w)},
	}
	if err := in.w.check(weights); err != nil {
		return nil, err
	}
	var machines []machine
	for _, outputs := range graphs {
		compiled, err := compile(nodes(outputs...), 1, false)
		if err != nil {
			return nil, err
		}
		in.w.load(compiled[0], weights)
		machines = append(machines, compiled[0])
	}
	s := &simulation{inputs: now.parts(), begin: machines[0], step: machines[1], observe: machines[2], dt: dt}
	return s, s.Restart(state)
}

// Restart goes on from another state of the same size, with no need to compile again.
func (s *simulation) Restart(state data.State) error {
	s.state = [][]float64{slices.Clone(state.Q), slices.Clone(state.V), make([]float64, len(state.Q)), slices.Repeat([]float64{state.T}, len(state.Q))}
	s.state, s.time = s.state[:len(s.inputs)], state.T
	return s.move(s.begin)
}

func (s *simulation) run(m machine) error {
	for i, input := range s.inputs {
		copy(m.Input(input.node()), s.state[i])
	}
	return m.Run()
}

// move replaces the state by the outputs of m.
func (s *simulation) move(m machine) error {
	if err := s.run(m); err != nil {
		return err
	}
	for i, part := range s.state {
		copy(part, m.Output(i))
		if !numeric.Finite(part...) {
			return data.ErrDiverged
		}
	}
	return nil
}

func (s *simulation) Advance(steps int) error {
	for range steps {
		if err := s.move(s.step); err != nil {
			return err
		}
		s.time += s.dt
	}
	return nil
}

func (s *simulation) Observe() (data.State, data.Observables, error) {
	if err := s.run(s.observe); err != nil {
		return data.State{}, data.Observables{}, err
	}
	state := data.State{Q: s.state[0], V: s.observe.Output(0), T: s.time}.Clone()
	p, lagrangian := s.observe.Output(1), s.observe.Output(2)[0]
	observables := data.Observables{Lagrangian: lagrangian, Hamiltonian: floats.Dot(p, state.V) - lagrangian}
	if len(p)%3 == 0 {
		observables = data.NewObservables(state, p, lagrangian)
	}
	if !numeric.Finite(observables.Hamiltonian) {
		return data.State{}, data.Observables{}, data.ErrDiverged
	}
	return state, observables, nil
}
