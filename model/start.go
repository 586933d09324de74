package model

import (
	"cmp"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/internal/dynamics"
)

// maxUncutParticles bounds the memory of a simulation in which all pairs interact.
const maxUncutParticles = 10_000

// Start returns a simulation of the system under the model, with time step dt. Pair
// potentials are tabulated and use neighbour lists, so with a cutoff a step takes time in
// proportion to the particles. It uses all cores, and the seed 0 for the noise of a heat bath.
func (m *Model) Start(system *data.System, state data.State, dt float64) (data.Simulation, error) {
	return m.start(system, state, SimulateOptions{Dt: dt})
}

func (m *Model) start(system *data.System, state data.State, o SimulateOptions) (data.Simulation, error) {
	if err := system.Check(state); err != nil {
		return nil, err
	}
	if err := cmp.Or(m.Accepts(system), m.Training.Thermal.check(m.Design)); err != nil {
		return nil, err
	}
	system, d := m.Weigh(system), m.Design
	switch {
	case d.onGraphOnly() != nil:
		return d.Lagrangian(system).Start(m.Weights, state, o.Dt)
	case o.Dt == 0 || !geometry.Finite(o.Dt):
		return nil, fault.Input("the time step must be finite and not zero")
	case d.Pairing.Cutoff == 0 && d.Pairing.Bonds == nil && system.Len() > maxUncutParticles:
		return nil, fault.Input("%d particles are over the limit of 10,000 for a law without a cutoff: "+
			"fit one with --cutoff", system.Len())
	}
	potentials, err := m.potentials(system, o.Workers)
	if err != nil {
		return nil, err
	}
	if m.Training.Motion() == Brownian {
		state.V = make([]float64, len(state.Q))
	}
	return dynamics.Start(m.Training.integrator(system, o.Seed), potentials, system, state, o.Dt)
}

// onGraphOnly names the design's terms that only its whole graph can simulate.
func (d Design) onGraphOnly() []string {
	return d.termsThat(func(t traits) bool { return !t.fused && !t.oneBody })
}

// potentials returns the pair potentials and any field from outside, in mass × length² / time².
func (m *Model) potentials(system *data.System, workers int) ([]dynamics.Potential, error) {
	d, weights := m.Design, m.Weights
	unit := cmp.Or(m.Training.ForceUnit, 1)
	d.External.Acceleration *= unit
	compileEachKind := func(law graph.PairEnergy) (functions []chebyshev.Function, err error) {
		for kind := range d.Pairing.Kinds() {
			f, err := graph.NewFunction(1, weights, func(r graph.Expr, w *graph.Weights) graph.Expr {
				return law(kind, r, w).Scale(unit)
			})
			if err != nil {
				return nil, err
			}
			functions = append(functions, f.At)
		}
		return functions, nil
	}
	pairs, _ := find[*pairTerm](d)
	energies, err := compileEachKind(pairs.smoothEnergy)
	if err != nil {
		return nil, err
	}
	forces, err := compileEachKind(d.PairForce())
	if err != nil {
		return nil, err
	}
	potentials := []dynamics.Potential{dynamics.NewPairs(d.Pairing, system, energies, forces, workers)}
	if t, present := find[externalTerm](d); present {
		field, err := t.compile(weights, system)
		return append(potentials, field), err
	}
	return potentials, nil
}
