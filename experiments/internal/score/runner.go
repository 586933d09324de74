package score

import (
	"context"
	"errors"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// mostSteps bounds the steps between two frames. More suggest that the times are not in the model's unit.
const mostSteps = 1_000_000

// A runner takes a model from one frame to the next, however far apart they are.
type runner struct {
	starter model.Starter
	system  *data.System
	state   data.State
	sim     data.Simulation
	dt      float64
	// The watch sees a frame after every stride steps, as often as training did.
	watch  *model.Watch
	stride int
}

// newRunner starts from the particles of the first frame.
func (r Rollout) newRunner(m *model.Model, starter model.Starter) *runner {
	first := r.Frames[0]
	system := r.System.Subsystem(first.Present)
	return &runner{
		starter: starter, system: system, state: data.State{Q: first.Q, V: r.Velocities},
		watch: m.NewWatch(system), stride: max(m.Training.Steps, 1),
	}
}

// advance takes the fewest equal steps that are no longer than the given one, round-off aside.
func (r *runner) advance(ctx context.Context, time, longest float64) (err error) {
	const roundOff, sameStep = 1e-6, 1e-9
	steps := math.Ceil(time / longest * (1 - roundOff))
	if !(steps <= mostSteps) {
		return fault.Input("two frames are %g apart, which is over %d of the model's steps of %g: "+
			"give the time between frames in its unit, with --dt", time, mostSteps, longest)
	}
	if dt := time / steps; math.Abs(dt-r.dt) > sameStep*dt {
		if r.sim, err = r.starter.Start(r.system, r.state, dt); err != nil {
			return err
		}
		r.dt, err = dt, r.observe()
	}
	for left := int(steps); left > 0 && err == nil; left -= r.stride {
		if err = errors.Join(ctx.Err(), r.sim.Advance(min(left, r.stride))); err == nil {
			err = r.observe()
		}
	}
	return err
}

func (r *runner) observe() error {
	state, now, err := r.sim.Observe()
	if err == nil {
		r.state = state
		r.watch.See(state, now)
	}
	return err
}
