package fit

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// newtonian compares the positions with rollouts, from a start in each window.
type newtonian struct {
	starts leastsq.Starts
	// The motion turns by phase radians in an interval.
	interval, phase float64
	// stride is the integrator's steps in an interval. A fit may raise it to maxStride.
	stride, maxStride int
	noisy             bool
}

func (m newtonian) traits() traits {
	t := traits{name: model.Newtonian, rollsOut: true, inertia: true, drag: true}
	t.exactStarts, t.noisy = m.starts == leastsq.ExactStarts, m.noisy
	t.phase, t.step2 = m.phase, squaredStep(m.stride)
	return t
}

func (newtonian) observe(recordings []*data.Recording, o dataset.Options) (*dataset.Observed, error) {
	return dataset.ForRollouts(recordings, o)
}

func (newtonian) begin(d *dataset.Observed) motion {
	return newtonian{
		starts: d.Plan.Starts, stride: d.Plan.Stride, maxStride: d.Plan.MaxStride,
		interval: d.Survey.Interval, phase: d.Kinematics.Phase, noisy: d.Kinematics.Noise > 0,
	}
}

func (newtonian) linear(w *leastsq.Window) leastsq.Block { return leastsq.Matching{Window: w} }

func (m newtonian) block(w *leastsq.Window, horizon float64) leastsq.Block {
	return leastsq.Shooting{Window: w, Starts: m.starts, Step: m.interval / float64(m.stride), Horizon: horizon}
}

// unforced gives straight lines: the best ones, unless the starts are known.
func (m newtonian) unforced(w *leastsq.Window, horizon float64) leastsq.Block {
	starts := leastsq.FreeFlightStarts
	if m.starts == leastsq.KnownStarts {
		starts = m.starts
	}
	return leastsq.Shooting{Window: w, Starts: starts, Step: m.interval, Horizon: horizon}
}

func (m newtonian) settle(t tableFit, at *leastsq.Point) (settled, error) {
	if t.measured {
		// A numerical error means a misfit so large that the step is of no account.
		if refined, err := m.refineStep(t, at); !train.IsNumerical(err) {
			return refined, err
		}
	}
	return settled{tableFit: t, at: at}, nil
}

func (m newtonian) record(fitted model.Model) model.Training {
	fitted.Training.Steps = m.stride
	return fitted.Training
}

func (newtonian) judge(h assessment) (Verdict, error) { return judge(h.evidence), nil }

// exactResiduals compare trajectories that have no noise with rollouts from their first states.
func exactResiduals(trajectories []data.Trajectory, stride, workers int) residuals {
	m := newtonian{starts: leastsq.KnownStarts, interval: trajectories[0].Interval, stride: stride}
	return residuals{windows: dataset.AsWindows(trajectories), motion: m, horizons: []float64{1}, workers: workers}
}

// withNoisyPositions makes exact residuals fit the first positions, whose error a rollout would amplify.
func (r residuals) withNoisyPositions() residuals {
	m := r.motion.(newtonian)
	m.starts = leastsq.KnownVelocities
	r.motion = m
	return r.restarted()
}
