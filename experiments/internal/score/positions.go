// Package score measures a model against recordings: its rollouts against their positions, and its
// forces against theirs. Errors are of single components, in the recordings' units.
package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/model"
)

// mostSteps bounds the steps between two frames. More suggest that the times are not in the model's unit.
const mostSteps = 1_000_000

// Positions compares rollouts from each trajectory's first frame with its later frames.
type Positions struct {
	// MSE is the mean squared error of all rollouts, and Median that of the middle one. Each
	// is nil if rollouts that diverged make it infinite.
	MSE    *float64 `json:"mse,omitempty"`
	Median *float64 `json:"median,omitempty"`
	// FreeFlight is the MSE with no force at all.
	FreeFlight   float64 `json:"free_flight_mse"`
	Trajectories int     `json:"trajectories"`
	Diverged     int     `json:"diverged"`
}

// A Rollout is a recording, with the velocities at its first frame and the integrator's longest step.
type Rollout struct {
	*data.Recording
	Velocities []float64
	Step       float64
}

// sums are of squared errors, under the model and in free flight, over so many components.
type sums struct{ missed, free, count float64 }

// OfPositions scores the rollouts. It returns nil if no particle of a first frame is seen again.
func OfPositions(ctx context.Context, m *model.Model, rollouts []Rollout, workers int) (*Positions, error) {
	parts, failures := make([]sums, len(rollouts)), make([]error, len(rollouts))
	parallel.NewTeam(workers).Run(len(rollouts), func(_, i int) {
		parts[i], failures[i] = rollouts[i].compare(ctx, m)
	})
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	p, all := new(Positions), sums{}
	var means []float64
	for _, part := range parts {
		if part.count > 0 {
			all = sums{all.missed + part.missed, all.free + part.free, all.count + part.count}
			means = append(means, part.missed/part.count)
		}
		if math.IsInf(part.missed, 1) {
			p.Diverged++
		}
	}
	p.Trajectories = len(means)
	if p.Trajectories == 0 {
		return nil, nil
	}
	slices.Sort(means)
	p.MSE, p.FreeFlight = geometry.IfFinite(all.missed/all.count), all.free/all.count
	p.Median = geometry.IfFinite((means[(len(means)-1)/2] + means[len(means)/2]) / 2)
	return p, nil
}

// Unexplained returns the RMS error over that of free flight. It is +Inf if a rollout diverged.
func (p *Positions) Unexplained() float64 {
	if p.MSE == nil {
		return math.Inf(1)
	}
	return math.Sqrt(*p.MSE / p.FreeFlight)
}

// compare rolls out the particles of the first frame. Those that come later are left out.
func (r Rollout) compare(ctx context.Context, m *model.Model) (s sums, err error) {
	first := r.Frames[0]
	run := runner{model: m, system: r.System.Subsystem(first.Present), state: data.State{Q: first.Q, V: r.Velocities}}
	space := geometry.NewSpace(r.System.Box.Vectors, r.System.Box.Periodic)
	for k, f := range r.Frames[1:] {
		if !math.IsInf(s.missed, 1) {
			err = run.advance(ctx, f.Time-r.Frames[k].Time, r.Step)
		}
		if train.IsNumerical(err) {
			s.missed, err = math.Inf(1), nil
		} else if err != nil {
			return s, fmt.Errorf("%s: %w", r.Path, err)
		}
		for place, particle := range f.Present {
			i, began := slices.BinarySearch(first.Present, particle)
			if !began {
				continue
			}
			seen := geometry.At(f.Q, place)
			flown := r3.Add(geometry.At(first.Q, i), r3.Scale(f.Time-first.Time, geometry.At(r.Velocities, i)))
			s.missed += r3.Norm2(space.Shortest(r3.Sub(geometry.At(run.state.Q, i), seen)))
			s.free += r3.Norm2(space.Shortest(r3.Sub(flown, seen)))
			s.count += float64(r.Axes)
		}
	}
	return s, nil
}

// A runner takes a model from one frame to the next, however far apart they are.
type runner struct {
	model  *model.Model
	system *data.System
	state  data.State
	sim    data.Simulation
	dt     float64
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
		if r.sim, err = r.model.Start(r.system, r.state, dt); err != nil {
			return err
		}
		r.dt = dt
	}
	if err := errors.Join(ctx.Err(), r.sim.Advance(int(steps))); err != nil {
		return err
	}
	state, _, err := r.sim.Observe()
	if err == nil {
		r.state = state
	}
	return err
}
