// Package score measures a model against recordings: its rollouts against their positions, and its
// forces against theirs. Errors are of single components, in the recordings' units.
package score

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/model"
)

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
	// Beyond names the rollouts that left the distances of training, and Jumped those whose energy jumped.
	Beyond []string `json:"beyond,omitempty"`
	Jumped []string `json:"jumped,omitempty"`
}

// A Rollout is a recording, with the velocities at its first frame and the integrator's longest step.
type Rollout struct {
	*data.Recording
	// Label names it in the results. One without is not named.
	Label      string
	Velocities []float64
	Step       float64
	// MaySplit lets the steps be shorter where the energy would jump.
	MaySplit bool
}

// sums are of squared errors, under the model and in free flight, over so many components.
type sums struct{ missed, free, count float64 }

// OfPositions scores the rollouts. It returns nil if no particle of a first frame is seen again.
func OfPositions(ctx context.Context, m *model.Model, rollouts []Rollout, workers int) (*Positions, error) {
	parts, failures := make([]sums, len(rollouts)), make([]error, len(rollouts))
	watches := make([]model.Watch, len(rollouts))
	team := parallel.NewTeam(workers)
	starters := make([]model.Starter, team.Size())
	for worker := range starters {
		starters[worker] = m.NewStarter()
	}
	team.Run(len(rollouts), func(worker, i int) {
		run := runner{Rollout: rollouts[i], starter: starters[worker], stride: max(m.Training.Steps, 1)}
		parts[i], failures[i] = run.compare(ctx)
		if run.stepper != nil {
			watches[i] = model.Watch{Untrained: run.stepper.Watch.Untrained, Jumps: run.stepper.Watch.Jumps}
		}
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
	for i, r := range rollouts {
		if watches[i].Untrained > 0 && r.Label != "" {
			p.Beyond = append(p.Beyond, r.Label)
		}
		if watches[i].Jumps != nil && r.Label != "" {
			p.Jumped = append(p.Jumped, r.Label)
		}
	}
	p.Trajectories = len(means)
	if p.Trajectories == 0 {
		return nil, nil
	}
	slices.Sort(means)
	p.MSE, p.FreeFlight = numeric.IfFinite(all.missed/all.count), all.free/all.count
	p.Median = numeric.IfFinite((means[(len(means)-1)/2] + means[len(means)/2]) / 2)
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
func (r *runner) compare(ctx context.Context) (s sums, err error) {
	first := r.Frames[0]
	space := geometry.NewSpace(r.System.Box.Vectors, r.System.Box.Periodic)
	for k, f := range r.Frames[1:] {
		if !math.IsInf(s.missed, 1) {
			err = r.advance(ctx, f.Time-r.Frames[k].Time)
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
			if !math.IsInf(s.missed, 1) {
				s.missed += r3.Norm2(space.Shortest(r3.Sub(geometry.At(r.stepper.State.Q, i), seen)))
			}
			s.free += r3.Norm2(space.Shortest(r3.Sub(flown, seen)))
			s.count += float64(r.Axes)
		}
	}
	return s, nil
}
