package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
)

// A stepper takes a simulation from frame to frame, in steps that suit its motion.
type stepper struct {
	SimulateOptions
	starter Starter
	system  *data.System
	random  *rand.Rand
	// Each step is split into so many. Only a step that the user did not choose may be.
	split    int
	maySplit bool

	sim data.Simulation
	// state and now are those of the present frame.
	state data.State
	now   data.Observables
	watch *Watch
}

const (
	// A step suits a start if halving it changes the first trialSteps by under roughTrial of their length.
	// Any other is split until that is fineTrial.
	trialSteps, roughTrial, fineTrial = 8, 1e-2, 1e-4
	mostSplit                         = 1 << 16
	// A jump that steps retriedSplit times as short do not mend has another cause.
	retriedSplit = 64
)

func (m *Model) newStepper(ctx context.Context, system *data.System, state data.State, o SimulateOptions) (*stepper, error) {
	s := &stepper{starter: m.NewStarter(), system: system, state: state, split: 1, maySplit: o.Dt == 0, random: rand.New(rand.NewPCG(o.Seed, 0))}
	var err error
	if s.SimulateOptions, err = o.withDefaults(m.Training); err != nil {
		return nil, err
	}
	if s.sim, err = s.start(1, s.random); err != nil {
		return nil, err
	}
	if s.state, s.now, err = s.sim.Observe(); err != nil {
		return nil, err
	}
	s.watch = m.NewWatch(system)
	s.watch.See(s.state, s.now)
	if s.maySplit && s.Frames > 1 {
		err = s.suitStart(ctx)
	}
	return s, err
}

// start returns a simulation from the present frame, with each step split into so many.
func (s *stepper) start(split int, random *rand.Rand) (data.Simulation, error) {
	o := s.SimulateOptions
	o.Dt /= float64(split)
	return s.starter.start(s.system, s.state, o, random)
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
func (s *stepper) suitStart(ctx context.Context) error {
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
	sim, err := s.start(s.split, s.random)
	s.sim = sim
	return err
}

// changeOnHalving returns how far half the step moves the end of a short run with no kicks, over the longest path in it.
func (s *stepper) changeOnHalving(ctx context.Context) (float64, error) {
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
	path := floats.Distance(ends[1].Q, s.state.Q, largest) + rounding*floats.Norm(s.state.Q, largest)
	return floats.Distance(ends[0].Q, ends[1].Q, largest) / max(path, math.SmallestNonzeroFloat64), nil
}

// nextFrame moves on by one frame, with shorter steps if the energy would jump. It fails if the energy has gone astray by as much as the motion holds.
func (s *stepper) nextFrame(ctx context.Context) error {
	state, now, err := advance(ctx, s.sim, s.Stride*s.split)
	if s.maySplit && s.jumps(now, err) {
		if finer, observed, mended := s.retry(ctx); mended {
			state, now, err = finer, observed, nil
		}
	}
	if err != nil {
		return err
	}
	s.state, s.now = state, now
	if s.watch.See(state, now); s.watch.hasBlownUp() {
		return fmt.Errorf("%w, since its energy went from %.3g to %.3g", data.ErrDiverged, s.watch.first, now.Hamiltonian)
	}
	return nil
}

// jumps reports whether the way to the next frame has spoilt the energy.
func (s *stepper) jumps(next data.Observables, err error) bool {
	if err != nil {
		return errors.Is(err, data.ErrDiverged)
	}
	return s.watch.wouldJump(next)
}

// retry takes the frame again with ever shorter steps, and keeps the first that mend it. If none does, it tries no more.
func (s *stepper) retry(ctx context.Context) (_ data.State, _ data.Observables, mended bool) {
	for split := 2 * s.split; split <= min(retriedSplit*s.split, mostSplit); split *= 2 {
		sim, err := s.start(split, s.random)
		if err != nil {
			break
		}
		if state, now, err := advance(ctx, sim, s.Stride*split); err == nil && !s.jumps(now, nil) {
			s.sim, s.split = sim, split
			return state, now, true
		}
	}
	s.maySplit = false
	return data.State{}, data.Observables{}, false
}
