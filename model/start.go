package model

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/internal/dynamics"
)

// maxUncutParticles bounds the memory of a simulation in which all pairs interact.
const maxUncutParticles = 10_000

// Start returns a simulation of the system under the model, with time step dt. With a
// cutoff a step takes time in proportion to the particles. Pair forces use all cores, and the
// noise of a heat bath has the seed 0.
func (m *Model) Start(system *data.System, state data.State, dt float64) (data.Simulation, error) {
	return m.NewStarter().start(system, state, SimulateOptions{Dt: dt}, rand.New(rand.NewPCG(0, 0)))
}

// A Starter starts many simulations of one model, and compiles its curves only once. It and its
// simulations are for one goroutine.
type Starter struct {
	model  *Model
	curves *dynamics.Curves
}

// NewStarter returns a starter for the model's present weights.
func (m *Model) NewStarter() Starter { return Starter{m, dynamics.NewCurves(m.Weights)} }

func (s Starter) start(system *data.System, state data.State, o SimulateOptions, random *rand.Rand) (data.Simulation, error) {
	m := s.model
	if err := cmp.Or(m.canMove(system, state), m.Training.Thermal.check(m.Design)); err != nil {
		return nil, err
	}
	system, d := m.Weigh(system), m.Design
	switch {
	case o.Dt == 0 || !geometry.Finite(o.Dt):
		return nil, fault.Input("the time step must be finite and not zero")
	case d.Kind == MCLNN && !d.Linkage.IsZero():
		engine, err := dynamics.NewSites(d.law().Scaled(m.forceUnit()), s.curves)
		if err != nil {
			return nil, err
		}
		return dynamics.StartLinked(engine, system, state, o.Dt)
	case d.Kind != MCLNN || d.velocityTerms() != nil: // these need the integrator for any Lagrangian
		return d.onEngine(d.law().Scaled(m.forceUnit()))(system).Start(m.Weights, state, o.Dt)
	}
	potentials, err := s.potentials(system, o.Workers)
	if err != nil {
		return nil, err
	}
	if m.Training.Motion() == Brownian {
		state.V = make([]float64, len(state.Q))
	}
	return dynamics.Start(m.Training.integrator(system, random), potentials, system, state, o.Dt)
}

// canMove reports why the model has no accelerations for a state of a system.
func (m *Model) canMove(system *data.System, state data.State) error {
	if err := system.Check(state); err != nil {
		return err
	}
	if m.Design.allPairsInteract() && system.Len() > maxUncutParticles {
		return fault.Input("%d particles are over the limit of 10,000 for a law without a cutoff: "+
			"fit one with --cutoff", system.Len())
	}
	return m.Accepts(system)
}

// potentials returns the model's potential energies, in mass × length² / time². The pairs go to the kernel that is
// tuned for them, if it can take them, and all else to the engine of sites.
func (s Starter) potentials(system *data.System, workers int) (potentials []dynamics.Potential, err error) {
	m := s.model
	d, others := m.Design, m.Design.terms()
	pairs, _ := find[*pairTerm](d)
	if pairs.traits().fused && dynamics.NearestImagesSuffice(d.Pairing, system) {
		tuned, err := dynamics.NewPairs(d.lawOf(pairs), s.curves, m.forceUnit(), system, workers)
		if err != nil {
			return nil, err
		}
		potentials = append(potentials, tuned)
		others = slices.DeleteFunc(others, func(t term) bool { return t.traits().fused })
	}
	if law := d.lawOf(others...); law.Terms != nil {
		engine, err := dynamics.NewSites(law.Scaled(m.forceUnit()), s.curves)
		if err != nil {
			return nil, err
		}
		engine.Use(system)
		potentials = append(potentials, engine)
	}
	return potentials, nil
}
