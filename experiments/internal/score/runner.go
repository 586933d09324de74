package score

import (
	"context"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// mostSteps bounds the steps between two frames. More suggest that the times are not in the model's unit.
const mostSteps = 1_000_000

// A runner takes a model from one frame of a rollout to the next, however far apart they are.
type runner struct {
	Rollout
	starter model.Starter
	// stride is the steps after which the stepper checks the motion: as often as training saw it.
	stride  int
	stepper *model.Stepper
	dt      float64
}

// advance takes the fewest equal steps that are no longer than the rollout's, round-off aside.
func (r *runner) advance(ctx context.Context, time float64) error {
	const roundOff = 1e-6
	steps := math.Ceil(time / r.Step * (1 - roundOff))
	if !(steps <= mostSteps) {
		return fault.Input("two frames are %g apart, which is over %d of the model's steps of %g: "+
			"give the time between frames in its unit, with --dt", time, mostSteps, r.Step)
	}
	err := r.setStep(time / steps)
	for left := int(steps); left > 0 && err == nil; left -= r.stride {
		err = r.stepper.Advance(ctx, min(left, r.stride))
	}
	return err
}

func (r *runner) setStep(dt float64) (err error) {
	const sameStep = 1e-9
	if math.Abs(dt-r.dt) <= sameStep*dt {
		return nil
	}
	r.dt = dt
	if r.stepper != nil {
		return r.stepper.SetStep(dt)
	}
	first := r.Frames[0]
	start := data.State{Q: first.Q, V: r.Velocities, T: first.Time}
	r.stepper, err = r.starter.NewStepper(r.System.Subsystem(first.Present), start, model.SimulateOptions{Dt: dt}, r.MaySplit)
	return err
}
