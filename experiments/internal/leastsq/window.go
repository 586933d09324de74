package leastsq

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// A Window is the observations of one system over a short time.
type Window struct {
	System *data.System
	// Tracks numbers the particles across all windows.
	Tracks []int
	// Axes lists those along which the particles move.
	Axes   []int
	Frames []Frame
	// Anchor is the frame from which rollouts start, forward and back in time.
	Anchor int
	// Trust has an entry for each particle.
	Trust []Trust
}

// A Frame is what was seen at one time.
type Frame struct {
	Time float64
	// Seen says which particles were, and Observed has their positions.
	Seen     []bool
	Observed []float64
	// The state and the accelerations A are estimates, for all particles.
	data.State
	A []float64
}

// Trust says how much a particle's residuals count. One of squared length d² adds
// Weight × Tolerance × ln(1 + d²/Tolerance) to the loss. That is Cauchy's loss, under
// which a wild point has next to no say.
type Trust struct{ Weight, Tolerance float64 }

// FullTrust is plain least squares for the given number of particles.
func FullTrust(particles int) []Trust { return slices.Repeat([]Trust{{1, math.Inf(1)}}, particles) }

// loss returns a residual's loss, and the weight that it has in Gauss-Newton's equations.
func (t Trust) loss(d2 float64) (loss, weight float64) {
	if math.IsInf(t.Tolerance, 1) {
		return t.Weight * d2, t.Weight
	}
	return t.Weight * t.Tolerance * math.Log1p(d2/t.Tolerance), t.Weight / (1 + d2/t.Tolerance)
}

// Start returns the estimated state at the anchor: positions, then velocities.
func (w *Window) Start() []float64 { return slices.Concat(w.Frames[w.Anchor].Q, w.Frames[w.Anchor].V) }

// Trajectories returns the windows' estimated states, at the given nominal interval.
func Trajectories(windows []*Window, interval float64) []data.Trajectory {
	trajectories := make([]data.Trajectory, len(windows))
	for i, w := range windows {
		trajectories[i] = data.Trajectory{System: w.System, Time: w.Frames[0].Time, Interval: interval}
		for _, f := range w.Frames {
			trajectories[i].Frames = append(trajectories[i].Frames, f.State)
		}
	}
	return trajectories
}
