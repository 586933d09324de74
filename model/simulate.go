package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// SimulateOptions say how far to simulate.
type SimulateOptions struct {
	// Frames counts the start too.
	Frames int
	// Dt is the time step, and Stride the steps between frames. Zeros mean the values of the model's
	// training. Without a Dt, each step is split into shorter ones where the motion needs that.
	Dt     float64
	Stride int
	// Seed fixes the noise of Langevin or Brownian motion.
	Seed uint64
	// Workers is the number of cores, or 0 for all. The result does not depend on it.
	Workers int
}

// withDefaults fills in the values of a model's training.
func (o SimulateOptions) withDefaults(t Training) (SimulateOptions, error) {
	steps := max(t.Steps, 1)
	o.Stride = cmp.Or(o.Stride, steps)
	o.Dt = cmp.Or(o.Dt, t.Interval/float64(steps))
	switch {
	case o.Dt == 0 && t.FromForces:
		return o, fault.Input("the model was fitted to forces, which tell no time step: give one with " + option.Interval)
	case o.Dt == 0:
		return o, fault.Input("the model records no time step: give one with " + option.Interval)
	case o.Frames < 1 || o.Stride < 1 || !(o.Dt > 0) || math.IsInf(o.Dt, 1):
		return o, fault.Input("frames (%d), stride (%d) and dt (%g) must all be positive", o.Frames, o.Stride, o.Dt)
	case o.Workers < 0 || o.Workers > 4096:
		return o, fault.Input(option.Workers + " must be from 0 to 4096")
	}
	return o, nil
}

// Drift is how well a simulation kept to what it should. The first three are
// the largest distances from the starting value.
type Drift struct {
	Energy, LinearMomentum, AngularMomentum float64
	// Lengths is the same for the length of a rigid link.
	Lengths float64
	// Split is into how many parts each step was split in the end. It is 1 if the step suited the motion.
	Split int
	// Start holds the values that they are measured from.
	Start data.Observables
	// Untrained is the share of distances outside the model's training ranges.
	Untrained float64
	// Jumps lists the frames, from 0, in which the energy had jumped by a hundredth of the kinetic energy.
	Jumps []int
	// Unconserved names, for each quantity that is not meant to stay constant, what
	// changes it: "friction", for one.
	Unconserved struct{ Energy, LinearMomentum, AngularMomentum string }
}

// newDrift says what the model's terms and the system's box do not conserve.
func (m *Model) newDrift(system *data.System) (d Drift) {
	breaking := func(q lagrangian.Quantities) string {
		causes := m.Design.Terms().Breaking(q)
		if m.Training.Motion().IsRandom() {
			causes = append(causes, "the heat bath")
		}
		return strings.Join(causes, " and ")
	}
	d.Unconserved.Energy = breaking(lagrangian.Energy)
	d.Unconserved.LinearMomentum = breaking(lagrangian.LinearMomentum)
	d.Unconserved.AngularMomentum = breaking(lagrangian.AngularMomentum)
	if d.Unconserved.AngularMomentum == "" && system.Box.IsPeriodic() {
		d.Unconserved.AngularMomentum = "a periodic box"
	}
	return d
}

// atFrame adds the frame to an error, and to a divergence its mend.
func atFrame(frame int, err error) error {
	if errors.Is(err, data.ErrDiverged) {
		return fmt.Errorf("frame %d: %w: give a shorter "+option.Interval+", or check that no two particles start too close",
			frame, err)
	}
	return fmt.Errorf("frame %d: %w", frame, err)
}

// Simulate runs the system from state and hands each frame to emit. It keeps no frame.
// The times begin at 0, or at the state's if the law depends on them. It fails with [data.ErrDiverged] if the motion blows up.
func (m *Model) Simulate(
	ctx context.Context, system *data.System, state data.State, options SimulateOptions, emit data.Emit,
) (Drift, error) {
	maySplit := options.Dt == 0
	options, err := options.withDefaults(m.Training)
	if err != nil {
		return Drift{}, err
	}
	if !m.Design.Terms().Has(lagrangian.Timed) {
		state.T = 0
	}
	start := state.T
	s, err := m.NewStarter().NewStepper(system, state, options, maySplit)
	if err == nil && maySplit && options.Frames > 1 {
		err = s.suitStart(ctx)
	}
	if errors.Is(err, data.ErrDiverged) {
		return Drift{}, atFrame(0, err)
	} else if err != nil {
		return Drift{}, err
	}
	system = m.Weigh(system)
	drift := m.newDrift(system)
	t := m.trained()
	startLengths := t.LinkLengths(system, state.Q)
	drift.Start = s.now
	for frame := range options.Frames {
		if frame > 0 {
			if err := s.Advance(ctx, options.Stride); err != nil {
				return drift, atFrame(frame, err)
			}
		}
		state, now := s.State.Clone(), s.now
		if err := cmp.Or(s.Watch.checkBlowUp(), t.CheckPairs(system, state.Q)); err != nil {
			return drift, atFrame(frame, err)
		}
		drift.Split = s.split
		drift.include(now)
		lengths := t.LinkLengths(system, state.Q)
		drift.Lengths = max(drift.Lengths, floats.Distance(lengths, startLengths, math.Inf(1)))
		drift.Untrained, drift.Jumps = s.Watch.Untrained, s.Watch.Jumps
		if err := emit(start+float64(frame*options.Stride)*options.Dt, state); err != nil {
			return drift, err
		}
	}
	return drift, nil
}

func (d *Drift) include(now data.Observables) {
	d.Energy = max(d.Energy, math.Abs(now.Hamiltonian-d.Start.Hamiltonian))
	d.LinearMomentum = max(d.LinearMomentum, floats.Distance(now.LinearMomentum[:], d.Start.LinearMomentum[:], 2))
	d.AngularMomentum = max(d.AngularMomentum, floats.Distance(now.AngularMomentum[:], d.Start.AngularMomentum[:], 2))
}
