package evaluate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model"
)

// A Comparison is simulations from one start.
type Comparison struct {
	System         *data.System
	Time, Interval float64
	Truth          Rollout
	Models         []Rollout

	law *data.Law
}

// A Rollout is a simulation, up to where it failed, if it did.
type Rollout struct {
	Kind     model.Kind
	States   []data.State
	Observed []data.Observables
	Failure  string
}

// roll starts a simulation and records it, up to any failure.
func roll(ctx context.Context, kind model.Kind, frames, stride int, start func() (data.Simulation, error)) Rollout {
	r := Rollout{Kind: kind}
	sim, err := start()
	if err == nil {
		r.States, r.Observed, err = data.Record(interruptible{sim, ctx}, frames, stride)
	}
	if err != nil {
		r.Failure = err.Error()
	}
	return r
}

// An interruptible simulation stops soon after its context ends.
type interruptible struct {
	data.Simulation
	ctx context.Context
}

func (s interruptible) Advance(steps int) (err error) {
	const atOnce = 100
	for ; steps > 0 && err == nil; steps -= atOnce {
		err = cmp.Or(s.ctx.Err(), s.Simulation.Advance(min(steps, atOnce)))
	}
	return err
}

// A runner starts a model's simulations of one system, one after another.
type runner struct {
	model *model.Model
	last  data.Simulation
}

func runnersOf(models ...*model.Model) (runners []*runner) {
	for _, m := range models {
		runners = append(runners, &runner{model: m})
	}
	return runners
}

// start uses the last simulation again if that is on a graph, which takes longer to compile than to run.
func (r *runner) start(system *data.System, state data.State, dt float64) (_ data.Simulation, err error) {
	if compiled, ok := r.last.(interface{ Restart(data.State) error }); ok {
		return r.last, cmp.Or(r.model.Design.Terms().CheckState(state), compiled.Restart(state))
	}
	r.last, err = r.model.Start(system, state, dt)
	return r.last, err
}

// compare simulates the true law and each runner's model from one start.
func (o *Outcome) compare(ctx context.Context, law *data.Law, runners []*runner, system *data.System, start data.State) *Comparison {
	dt, stride, substeps := o.Config.Data.Dt, o.Config.Data.Stride, o.Config.Data.Substeps
	frames := o.Config.Evaluation.Frames
	c := &Comparison{System: system, Interval: dt * float64(stride), law: law}
	c.Truth = roll(ctx, "", frames, stride*substeps, func() (data.Simulation, error) {
		return law.Start(system, start, dt/float64(substeps))
	})
	for _, runner := range runners {
		r := roll(ctx, runner.model.Design.Kind, frames, stride, func() (data.Simulation, error) {
			return runner.start(system, start, dt)
		})
		if !runner.model.Design.HasEnergy() {
			r.observeUnder(law, system)
		}
		r.Observed = r.Observed[:min(len(r.Observed), len(c.Truth.Observed))]
		align(r.Observed, c.Truth.Observed)
		c.Models = append(c.Models, r)
	}
	return c
}

// observeUnder gives a model that has no Lagrangian the law's observables, at its own states.
func (r *Rollout) observeUnder(law *data.Law, system *data.System) {
	for k, state := range r.States {
		var err error
		if r.Observed[k], err = observeUnder(law, system, state); err != nil {
			r.States, r.Observed = r.States[:k], r.Observed[:k]
			r.Failure = err.Error()
			return
		}
	}
}

// align removes the constant that motion leaves open in L and H, at the first frame.
func align(observed, truth []data.Observables) {
	if len(observed) == 0 {
		return
	}
	lagrangian := observed[0].Lagrangian - truth[0].Lagrangian
	hamiltonian := observed[0].Hamiltonian - truth[0].Hamiltonian
	for i := range observed {
		observed[i].Lagrangian -= lagrangian
		observed[i].Hamiltonian -= hamiltonian
	}
}

// Errors returns the errors of model i in each frame.
func (c *Comparison) Errors(i int) []Errors {
	errors := make([]Errors, len(c.Models[i].Observed))
	for frame, got := range c.Models[i].Observed {
		want := c.Truth.Observed[frame]
		errors[frame] = Errors{
			Lagrangian:      math.Abs(got.Lagrangian - want.Lagrangian),
			Hamiltonian:     math.Abs(got.Hamiltonian - want.Hamiltonian),
			LinearMomentum:  floats.Distance(got.LinearMomentum[:], want.LinearMomentum[:], 1) / 3,
			AngularMomentum: floats.Distance(got.AngularMomentum[:], want.AngularMomentum[:], 1) / 3,
		}
	}
	return errors
}

func (c *Comparison) score(i int) Score {
	if c.Truth.Failure != "" {
		return Score{Failure: "in the true simulation, " + c.Truth.Failure}
	}
	if r := c.Models[i]; r.Failure != "" {
		return Score{Failure: fmt.Sprintf("after %d frames, %s", len(r.States), r.Failure)}
	}
	var mean [4]float64
	errors := c.Errors(i)
	for _, e := range errors {
		list := e.List()
		floats.AddScaled(mean[:], 1/float64(len(errors)), list[:])
	}
	if !numeric.Finite(mean[:]...) {
		return Score{Failure: data.ErrDiverged.Error()}
	}
	return Score{MAE: &Errors{mean[0], mean[1], mean[2], mean[3]}}
}
