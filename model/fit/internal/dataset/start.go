package dataset

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

// StartVelocities returns the velocities at the first frame of a recording, with a note
// unless they are the file's own. Like a fit, it trusts those only as far as the
// positions agree. Under random kicks they need not, and a track is not smooth.
func StartVelocities(r *data.Recording, kicked bool) (velocities []float64, note string) {
	first := r.Frames[0]
	present := slices.DeleteFunc(tracks.Of(r), func(t tracks.Track) bool { return t.First().Frame > 0 })
	fleeting := slices.ContainsFunc(present, func(t tracks.Track) bool { return len(t.Points) == 1 })
	if (fleeting || kicked) && first.V != nil {
		return first.V, ""
	}
	if len(r.Frames) == 1 {
		return make([]float64, len(first.Q)),
			"the file has no velocities, nor frames to estimate them from, so the particles start at rest"
	}
	m := tracks.Measure(present, r.Interval, max(r.Dimensions, 1))
	m.Noisy = m.Noisy && len(r.Frames) >= minFrames // so few frames cannot tell noise from motion
	smoother := m.Smoother()
	if kicked {
		smoother = tracks.Smoother{Width: 2, Degree: 1}
	}
	estimate := make([]float64, len(first.Q))
	for i, t := range present {
		geometry.Set(estimate, i, smoother.At(t, 0, first.Time).V)
	}
	if first.V == nil {
		return estimate, "the file has no velocities, so they are estimated from its first frames"
	}
	if doubt := tracks.CompareVelocities(present, m).Doubt(); doubt != "" {
		return estimate, doubt + ", so the velocities are estimated from the positions: " + checkUnits
	}
	return first.V, ""
}

const checkUnits = "check the time between frames and the units"
