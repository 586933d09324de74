package learn

import (
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
)

// shortestHorizon is the fewest frames worth a stage of their own.
const shortestHorizon = 6

// A problem is windows to match.
type problem struct {
	windows []data.Trajectory
	steps   int
	// horizon, if positive, is how many frames of each window count.
	horizon int
	// starts are the parameters of the windows' first states, or nil if those are known.
	starts []float64
	noisy  bool
}

func newProblem(d *dataset.Dataset, windows []data.Trajectory) *problem {
	p := &problem{windows: windows, steps: d.Steps}
	if d.Survey != nil && d.Survey.RefinedStarts {
		p.noisy = d.Survey.Noise > 0
		for _, window := range windows {
			p.starts = append(p.starts, make([]float64, 6*window.System.Len())...)
		}
	}
	return p
}

// horizons returns the lengths to fit before the whole windows. From a noisy
// start a long rollout strays too far for its gradient to lead back.
func (p *problem) horizons() (frames []int) {
	for _, share := range []int{6, 3, 2} {
		if length := len(p.windows[0].Frames) / share; p.noisy && length >= shortestHorizon {
			frames = append(frames, length)
		}
	}
	return frames
}

// upTo returns the problem with a horizon. The two share their starts.
func (p *problem) upTo(frames int) *problem {
	shorter := *p
	shorter.horizon = frames
	return &shorter
}

// scored returns the windows up to the horizon.
func (p *problem) scored() []data.Trajectory {
	if p.horizon == 0 {
		return p.windows
	}
	windows := make([]data.Trajectory, len(p.windows))
	for i, window := range p.windows {
		windows[i] = window.Slice(0, p.horizon)
	}
	return windows
}

// freeFlightLoss is the loss of straight lines, the best ones if starts are free.
// A law of force is judged against it.
func (p *problem) freeFlightLoss() (loss float64) {
	for _, window := range p.windows {
		times, path := make([]float64, len(window.Frames)), make([]float64, len(window.Frames))
		weight := 1 / float64(len(p.windows)*len(path)*window.System.Len())
		for i, origin := range window.Frames[0].Q {
			for k, frame := range window.Frames {
				times[k], path[k] = float64(k)*window.Interval, frame.Q[i]-origin
			}
			offset, velocity := 0.0, window.Frames[0].V[i]
			if p.starts != nil {
				offset, velocity = stat.LinearRegression(times, path, nil, false)
			}
			for k, x := range path {
				miss := x - offset - velocity*times[k]
				loss += weight * miss * miss
			}
		}
	}
	return loss
}
