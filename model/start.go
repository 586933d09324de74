package model

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/dynamics"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// maxUncutParticles bounds the memory of a simulation in which all pairs interact.
const maxUncutParticles = 10_000

// Start returns a simulation of the system under the model, with time step dt. With a
// cutoff a step takes time in proportion to the particles. A large system uses all cores, and the
// noise of a heat bath has the seed 0.
func (m *Model) Start(system *data.System, state data.State, dt float64) (data.Simulation, error) {
	return m.NewStarter().start(system, state, SimulateOptions{Dt: dt}, rand.New(rand.NewPCG(0, 0)))
}

// A Starter starts many simulations of one model, or gives its accelerations in many systems. It
// compiles the model only once. It and its simulations are for one goroutine.
type Starter struct {
	model  *Model
	terms  *lagrangian.List
	curves *dynamics.Curves
	// teams has one for each number of workers, and lagrangians the model compiled for each team.
	teams       map[int]*parallel.Team
	lagrangians map[*parallel.Team]func(*data.System) graph.Lagrangian
	// engine computes an MCLNN model for any system, with no tables.
	engine func() *sites.Engine
}

// NewStarter returns a starter for the model's present weights.
func (m *Model) NewStarter() Starter {
	s := Starter{model: m, terms: m.Design.Terms(), curves: dynamics.NewCurves(m.Weights)}
	s.teams, s.lagrangians = map[int]*parallel.Team{}, map[*parallel.Team]func(*data.System) graph.Lagrangian{}
	s.engine = sync.OnceValue(func() *sites.Engine {
		engine := s.terms.Law().Scaled(m.forceUnit()).Compile(sites.Options{}).NewEngine()
		engine.Load(sites.Values{Weights: m.Weights})
		return engine
	})
	return s
}

func (s Starter) teamOf(workers int) *parallel.Team {
	if s.teams[workers] == nil {
		s.teams[workers] = parallel.NewTeam(workers)
	}
	return s.teams[workers]
}

// lagrangianOf is on the engine of sites, if the model can be.
func (s Starter) lagrangianOf(system *data.System, team *parallel.Team) graph.Lagrangian {
	if s.lagrangians[team] == nil {
		s.lagrangians[team] = s.model.Design.onEngine(s.terms.Law().Scaled(s.model.forceUnit()), team)
	}
	return s.lagrangians[team](system)
}

func (s Starter) start(system *data.System, state data.State, o SimulateOptions, random *rand.Rand) (data.Simulation, error) {
	m, terms := s.model, s.terms
	if err := cmp.Or(canMove(terms, system, state), m.Training.Thermal.Check(terms)); err != nil {
		return nil, err
	}
	system, d, team := terms.Masses.In(system, m.Weights), m.Design, s.teamOf(o.Workers)
	if m.Training.Motion() == Brownian {
		state.V = make([]float64, len(state.Q))
	}
	switch {
	case o.Dt == 0 || !numeric.Finite(o.Dt):
		return nil, fault.Input("the time step must be finite and not zero")
	case d.Kind == MCLNN && !d.Linkage.IsZero():
		engine, err := dynamics.NewSites(terms.Law().Scaled(m.forceUnit()), s.curves, team)
		if err != nil {
			return nil, err
		}
		return dynamics.StartLinked(integrator(m.Training, system, random), engine, system, state, o.Dt)
	case d.Kind != MCLNN || terms.FeelsVelocities(): // these need the integrator for any Lagrangian
		return s.lagrangianOf(system, team).Start(m.Weights, state, o.Dt)
	}
	potentials, err := s.potentials(system, team)
	if err != nil {
		return nil, err
	}
	return dynamics.Start(integrator(m.Training, system, random), potentials, system, state, o.Dt)
}

// canMove reports why some terms have no accelerations for a state of a system.
func canMove(terms *lagrangian.List, system *data.System, state data.State) error {
	if err := system.Check(state); err != nil {
		return err
	}
	if err := terms.CheckState(state); err != nil {
		return err
	}
	if terms.AllPairsInteract() && system.Len() > maxUncutParticles {
		return fault.Input("%d particles are over the limit of 10,000 for a law without a cutoff: "+
			"fit one with "+option.Cutoff, system.Len())
	}
	return terms.Accepts(system)
}

// potentials returns the model's potential energies, in mass × length² / time². The pairs go to the kernel that is
// tuned for them, if it can take them, and all else to the engine of sites. Beside a density, the engine visits the pairs anyway.
func (s Starter) potentials(system *data.System, team *parallel.Team) (potentials []dynamics.Potential, err error) {
	m, terms, others := s.model, s.terms, slices.Clone(s.terms.Terms)
	isFused := func(t lagrangian.Term) bool { return t.Traits().Fits&lagrangian.FusedKernels != 0 }
	if terms.Pairs != nil && isFused(terms.Pairs) && !terms.HasDensities() && lagrangian.NearestImagesSuffice(terms.Pairing, system) {
		tuned, err := dynamics.NewPairs(terms.LawOf(terms.Pairs), s.curves, m.forceUnit(), system, team)
		if err != nil {
			return nil, err
		}
		potentials = append(potentials, tuned)
		others = slices.DeleteFunc(others, isFused)
	}
	if law := terms.LawOf(others...); law.Terms != nil {
		engine, err := dynamics.NewSites(law.Scaled(m.forceUnit()), s.curves, team)
		if err != nil {
			return nil, err
		}
		engine.Use(system)
		potentials = append(potentials, engine)
	}
	return potentials, nil
}

// integrator picks the method for the data's motion. A thermostat is not part of a law, and is left out.
// With no source of random numbers, a heat bath gives no kicks.
func integrator(t Training, system *data.System, random *rand.Rand) dynamics.Integrator {
	if !t.Motion().IsRandom() {
		return dynamics.VelocityVerlet{}
	}
	bath := t.Thermal
	noise := dynamics.Noise{Axes: bath.Axes, Random: random}
	if bath.Motion == Brownian {
		return dynamics.Heun{Noise: noise, Diffusions: bath.Diffusions(system)}
	}
	return dynamics.Langevin{Noise: noise, Friction: bath.Friction, Temperature: bath.Temperature}
}
