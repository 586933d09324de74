// Package batch sorts training windows into groups that can move in lockstep.
package batch

import (
	"errors"
	"fmt"

	"github.com/mclnn-go/mclnn/data"
)

// A Window is a trajectory with its place in a loss.
type Window struct {
	data.Trajectory
	// Weight multiplies the squared position errors. It is the paper's mean over
	// trajectories, frames and particles.
	Weight float64
	// Start is the index of the window's first correction, in multiple shooting.
	Start int
}

// A Group is windows of one system, frame interval and length.
type Group []Window

// Split groups the windows, keeping their order, and returns the number of
// start corrections that they have in all.
func Split(windows []data.Trajectory) (groups []Group, starts int, err error) {
	if len(windows) == 0 {
		return nil, 0, errors.New("a loss needs at least one trajectory")
	}
	type key struct {
		system   *data.System
		interval float64
		frames   int
	}
	index := map[key]int{}
	for i, w := range windows {
		if err := check(w); err != nil {
			return nil, 0, fmt.Errorf("trajectory %d: %w", i, err)
		}
		k := key{w.System, w.Interval, len(w.Frames)}
		group, known := index[k]
		if !known {
			group = len(groups)
			index[k] = group
			groups = append(groups, nil)
		}
		weight := 1 / float64(len(windows)*len(w.Frames)*w.System.Len())
		groups[group] = append(groups[group], Window{Trajectory: w, Weight: weight, Start: starts})
		starts += 2 * len(w.Frames[0].Q)
	}
	return groups, starts, nil
}

func check(w data.Trajectory) error {
	if w.System == nil || w.System.Len() == 0 || len(w.Frames) < 2 || !(w.Interval > 0) {
		return errors.New("it needs a system with particles, two frames and a positive interval")
	}
	for _, frame := range w.Frames {
		if len(frame.Q) != len(w.Frames[0].V) {
			return errors.New("every frame needs as many positions as the first has velocities")
		}
	}
	return nil
}

// Lane returns window i of the group. Past the end it returns the last one with
// no weight, to fill up a tile.
func (g Group) Lane(i int) Window {
	if i < len(g) {
		return g[i]
	}
	filler := g[len(g)-1]
	filler.Weight = 0
	return filler
}

// StartState returns coordinate i of the first frame, with the corrections
// applied if there are any.
func (w *Window) StartState(i int, corrections []float64) (q, v float64) {
	first := &w.Frames[0]
	if len(corrections) == 0 {
		return first.Q[i], first.V[i]
	}
	return first.Q[i] + corrections[w.Start+i], first.V[i] + corrections[w.Start+len(first.Q)+i]
}

// StoreStartGradient stores the loss's derivatives by coordinate i of the first
// frame, unless starts are fixed or the window is a filler.
func (w *Window) StoreStartGradient(gradient []float64, i int, qBar, vBar float64) {
	if len(gradient) > 0 && w.Weight > 0 {
		gradient[w.Start+i], gradient[w.Start+len(w.Frames[0].Q)+i] = qBar, vBar
	}
}
