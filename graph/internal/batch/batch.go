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
}

// A Group is windows of one system, frame interval and length.
type Group []Window

// Split groups the windows, keeping their order.
func Split(windows []data.Trajectory) (groups []Group, err error) {
	if len(windows) == 0 {
		return nil, errors.New("a loss needs at least one trajectory")
	}
	type key struct {
		system   *data.System
		interval float64
		frames   int
	}
	index := map[key]int{}
	for i, w := range windows {
		if err := check(w); err != nil {
			return nil, fmt.Errorf("trajectory %d: %w", i, err)
		}
		k := key{w.System, w.Interval, len(w.Frames)}
		group, known := index[k]
		if !known {
			group = len(groups)
			index[k] = group
			groups = append(groups, nil)
		}
		weight := 1 / float64(len(windows)*len(w.Frames)*w.System.Len())
		groups[group] = append(groups[group], Window{Trajectory: w, Weight: weight})
	}
	return groups, nil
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
