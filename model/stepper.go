package model

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
)

// A Stepper takes a simulation from frame to frame, in steps that suit its motion.
type Stepper struct {
	// State is that of the present frame, and Watch has seen all so far.
	State data.State
	Watch *Watch

	options SimulateOptions
	starter Starter
	system  *data.System
	random  *rand.Rand
	// Each step is split into so many. Only a step that the user did not choose may be.
	split    int
	maySplit bool

	sim data.Simulation
	now data.Observables
}

const (
	// A step suits a start if halving it changes the first trialSteps by under roughTrial of their length.
	// Any other is split until that is fineTrial.
	trialSteps, roughTrial, fineTrial = 8, 1e-2, 1e-4
	mostSplit                         = 1 << 16
	// A jump that steps retriedSplit times as short do not mend has another cause.
	retriedSplit = 64
)

// NewStepper begins a simulation with the options' Dt. If it may, it splits the steps of a frame whose energy would jump.
func (s Starter) NewStepper(system *data.System, state data.State, o SimulateOptions, maySplit bool) (*Stepper, error) {
	stepper := &Stepper{State: state, options: o, starter: s, system: system, split: 1, maySplit: maySplit}
	stepper.random = rand.New(rand.NewPCG(o.Seed, 0))
	err := stepper.SetStep(o.Dt)
	if err == nil {
		stepper.State, stepper.now, err = stepper.sim.Observe()
	}
	if err != nil {
		return nil, err
	}
	stepper.Watch = s.model.newWatch(system)
	stepper.Watch.see(stepper.State, stepper.now)
	return stepper, nil
}

// SetStep changes the time step, from the present frame on.
func (s *Stepper) SetStep(dt float64) (err error) {
	s.options.Dt = dt
	s.sim, err = s.start(s.split, s.random)
	return err
}

// start returns a simulation from the present frame, with each step split into so many.
func (s *Stepper) start(split int, random *rand.Rand) (data.Simulation, error) {
	o := s.options
	o.Dt /= float64(split)
	return s.starter.start(s.system, s.State, o, random)
}

// advance takes so many steps, and observes the result. It stops soon after ctx ends.
func advance(ctx context.Context, sim data.Simulation, steps int) (data.State, data.Observables, error) {
	for range steps {
		if err := cmp.Or(ctx.Err(), sim.Advance(1)); err != nil {
			return data.State{}, data.Observables{}, err
		}
	}
	return sim.Observe()
}

// suitStart splits the step as far as the start needs, by step doubling.
func (s *Stepper) suitStart(ctx context.Context) error {
	for tolerance := roughTrial; s.split < mostSplit; tolerance = fineTrial {
		change, err := s.changeOnHalving(ctx)
		if err != nil && !errors.Is(err, data.ErrDiverged) {
			return err
		}
		if err == nil && change <= tolerance {
			break
		}
		s.split *= 2
	}
	if s.split == 1 {
		return nil
	}
	return s.SetStep(s.options.Dt)
}

// changeOnHalving returns how far half the step moves the end of a short run with no kicks, over the longest path in it.
func (s *Stepper) changeOnHalving(ctx context.Context) (float64, error) {
	var ends [2]data.State
	for i, parts := range []int{1, 2} {
		sim, err := s.start(parts*s.split, nil)
		if err == nil {
			ends[i], _, err = advance(ctx, sim, parts*trialSteps)
		}
		if err != nil {
			return 0, err
		}
	}
	const rounding = 1e-10
	largest := math.Inf(1)
	path := floats.Distance(ends[1].Q, s.State.Q, largest) + rounding*floats.Norm(s.State.Q, largest)
	return floats.Distance(ends[0].Q, ends[1].Q, largest) / max(path, math.SmallestNonzeroFloat64), nil
}

// Advance moves on to a frame so many steps later.
func (s *Stepper) Advance(ctx context.Context, steps int) error {
	state, now, err := advance(ctx, s.sim, steps*s.split)
	if s.maySplit && s.jumps(now, err) {
		if finer, observed, mended := s.retry(ctx, steps); mended {
			state, now, err = finer, observed, nil
		}
	}
	if err := cmp.Or(ctx.Err(), err); err != nil { // an interrupted retry mends nothing
		return err
	}
	s.State, s.now = state, now
	s.Watch.see(state, now)
	return nil
}

// jumps reports whether the way to the next frame has spoilt the energy.
func (s *Stepper) jumps(next data.Observables, err error) bool {
	if err != nil {
		return errors.Is(err, data.ErrDiverged)
	}
	return s.Watch.wouldJump(next)
}

// retry takes the frame again with ever shorter steps, and keeps the first that mend it. If none does, it tries no more.
func (s *Stepper) retry(ctx context.Context, steps int) (_ data.State, _ data.Observables, mended bool) {
	for split := 2 * s.split; split <= min(retriedSplit*s.split, mostSplit); split *= 2 {
		sim, err := s.start(split, s.random)
		if err != nil {
			break
		}
		if state, now, err := advance(ctx, sim, steps*split); err == nil && !s.jumps(now, nil) {
			s.sim, s.split = sim, split
			return state, now, true
		}
	}
	s.maySplit = false
	return data.State{}, data.Observables{}, false
}
