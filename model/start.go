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
	return dynamics.Start(m.Training.integrator(o.Seed), potentials, system, state, o.Dt)
}

// onGraphOnly names the design's terms that only its whole graph can simulate.
func (d Design) onGraphOnly() []string {
	return d.termsThat(func(t traits) bool { return !t.fused && !t.oneBody })
}

// potentials returns the pairs' and any field's, in mass × length² / time².
func (m *Model) potentials(system *data.System, workers int) ([]dynamics.Potential, error) {
	d, weights, unit := m.Design, m.Weights, cmp.Or(m.Training.ForceUnit, 1)
	d.External.Acceleration *= unit
	pairs, _ := find[*pairTerm](d)
	var tables [2][]chebyshev.Function
	for i, law := range []graph.PairEnergy{pairs.smoothEnergy, d.PairForce()} {
		for kind := range d.Pairing.Kinds() {
			f, err := graph.NewFunction(1, weights, func(r graph.Expr, w *graph.Weights) graph.Expr {
				return law(kind, r, w).Scale(unit)
			})
			if err != nil {
				return nil, err
			}
			tables[i] = append(tables[i], f.At)
		}
	}
	potentials := []dynamics.Potential{dynamics.NewPairs(d.Pairing, system, tables[0], tables[1], workers)}
	if t, present := find[externalTerm](d); present {
		field, err := t.compile(weights, system)
		return append(potentials, field), err
	}
	return potentials, nil
}

// A compiledField is a field from outside, as a simulation needs it.
type compiledField struct {
	system *data.System
	// For each field, the particles that feel it, and the map from a position to φ and ∇φ.
	particles [][]int
	functions []*graph.Function
}

func (t externalTerm) compile(weights []float64, system *data.System) (*compiledField, error) {
	c := &compiledField{system: system}
	for field := range t.Fields() {
		f, err := graph.NewFunction(3, weights, func(q graph.Expr, w *graph.Weights) graph.Expr {
			potential := func(q graph.Expr) graph.Expr {
				var along []graph.Expr
				for _, axis := range t.Axes {
					along = append(along, q.Row(axis))
				}
				return t.perMass(field, along, w)
			}
			return potential(q).Stack(q.Derivative(potential))
		})
		if err != nil {
			return nil, err
		}
		c.particles, c.functions = append(c.particles, t.particlesIn(field, system)), append(c.functions, f)
	}
	return c, nil
}

// each gives the energy of each particle, and its gradient.
func (c *compiledField) each(q []float64, visit func(particle int, energy float64, gradient [3]float64)) error {
	for field, particles := range c.particles {
		positions := make([]float64, 0, 3*len(particles))
		for _, i := range particles {
			positions = append(positions, q[3*i:3*i+3]...)
		}
		results, err := c.functions[field].At(positions)
		if err != nil {
			return err
		}
		for k, i := range particles {
			mass, r := c.system.Masses[i], results[4*k:]
			visit(i, mass*r[0], [3]float64{mass * r[1], mass * r[2], mass * r[3]})
		}
	}
	return nil
}

func (c *compiledField) Energy(q []float64) (total float64, err error) {
	err = c.each(q, func(_ int, energy float64, _ [3]float64) { total += energy })
	return total, err
}

func (c *compiledField) AddForces(f, q []float64) error {
	return c.each(q, func(particle int, _ float64, gradient [3]float64) {
		for axis, x := range gradient {
			f[3*particle+axis] -= x
		}
	})
}
