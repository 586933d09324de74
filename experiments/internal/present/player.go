package present

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
)

// player shows comparisons of one system, one after another.
func player(truthLabel, caption string, linkage data.Linkage, comparisons ...*evaluate.Comparison) *report.Player {
	p := &report.Player{Caption: caption, Tracks: []report.Track{{Label: truthLabel, Colour: truth.style.Colour()}}}
	p.Links, _, _ = linkage.In(comparisons[0].System) // the models have accepted the system
	for _, r := range comparisons[0].Models {
		p.Tracks = append(p.Tracks, report.Track{Label: looks[r.Kind].label, Colour: looks[r.Kind].style.Colour()})
	}
	for _, c := range comparisons {
		frames := min(len(c.Truth.States), playerFrames-len(p.Times))
		particles := min(c.System.Len(), playerParticles)
		p.Times = append(p.Times, times(c, frames)...)
		for k, r := range append([]evaluate.Rollout{c.Truth}, c.Models...) {
			for frame := range frames {
				p.Tracks[k].Frames = append(p.Tracks[k].Frames, inPlane(r, frame, particles))
			}
		}
	}
	if len(p.Times) == 0 {
		return nil
	}
	return p
}

// inPlane returns x and y of the first particles in a frame. It is empty once a simulation has failed.
func inPlane(r evaluate.Rollout, frame, particles int) []float32 {
	const largest = 1e30 // well within a float32
	plane := []float32{}
	if frame >= len(r.States) {
		return plane
	}
	for i := range particles {
		for _, x := range r.States[frame].Q[3*i : 3*i+2] {
			plane = append(plane, float32(max(min(x, largest), -largest)))
		}
	}
	return plane
}

// The most that the player holds.
const (
	playerParticles = 300
	playerFrames    = 300
)
