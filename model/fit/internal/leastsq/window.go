package leastsq

import (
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
	// Recording has the times of the first and the last frame that it was cut from.
	Recording [2]float64
	// Refinement, if above 1, multiplies the steps of its rollouts.
	Refinement int
	// Frozen lists the particles that are held in place. They push the others, and are never Seen.
	Frozen []int
	// Railed lists the coordinates that are held, of particles that move along the other axes.
	Railed []int
	// Linkage is the model's, in a window for Differences.
	Linkage data.Linkage
}

// A Frame is what was seen at one time.
type Frame struct {
	Time float64
	// Seen says which particles were seen, and Observed has their positions.
	Seen     []bool
	Observed []float64
	// The state and the accelerations A are estimates, for all particles.
	data.State
	A []float64
	// Energy is the potential energy that a file gives, or nil.
	Energy *float64
	// Subset is nil in a window for rollouts, whose particles all last through it in one box.
	Subset *Subset
}

// A Subset is the particles that one frame has, in its own box.
type Subset struct {
	System *data.System
	// Members lists their places in the window.
	Members []int32
}

// Gather returns the members' vectors, of those for a whole window.
func (c *Subset) Gather(vectors []float64) []float64 {
	gathered := make([]float64, 0, 3*len(c.Members))
	for _, i := range c.Members {
		gathered = append(gathered, vectors[3*i:3*i+3]...)
	}
	return gathered
}

// scatter is the inverse of Gather, for a window of so many particles.
func (c *Subset) scatter(vectors []float64, particles int) []float64 {
	scattered := make([]float64, 3*particles)
	for k, i := range c.Members {
		copy(scattered[3*i:3*i+3], vectors[3*k:])
	}
	return scattered
}

// Snapshot returns the particles of a frame, with their estimated state.
func (w *Window) Snapshot(frame int) (*data.System, data.State) {
	f := &w.Frames[frame]
	if f.Subset == nil {
		return w.System, data.State{Q: f.Q, V: f.V, T: f.Time}
	}
	return f.Subset.System, data.State{Q: f.Subset.Gather(f.Q), V: f.Subset.Gather(f.V), T: f.Time}
}

// Start returns the estimated state at the anchor: positions, then velocities.
func (w *Window) Start() []float64 { return slices.Concat(w.Frames[w.Anchor].Q, w.Frames[w.Anchor].V) }

// Trajectories returns the windows' estimated states, at the given nominal interval. Another
// begins wherever the particles or their box change.
func Trajectories(windows []*Window, interval float64) (all []data.Trajectory) {
	for _, w := range windows {
		for k, f := range w.Frames {
			system, state := w.Snapshot(k)
			if k == 0 || system != all[len(all)-1].System {
				all = append(all, data.Trajectory{System: system, Time: f.Time, Interval: interval})
			}
			last := &all[len(all)-1]
			last.Frames = append(last.Frames, state)
		}
	}
	return all
}

// Halves returns the window in two pieces, each with its own anchor.
func (w *Window) Halves() []*Window {
	first, second := *w, *w
	first.Frames, second.Frames = w.Frames[:len(w.Frames)/2], w.Frames[len(w.Frames)/2:]
	first.Anchor, second.Anchor = len(first.Frames)/2, len(second.Frames)/2
	return []*Window{&first, &second}
}

// Source implements Block for each type that embeds a window.
func (w *Window) Source() *Window { return w }
