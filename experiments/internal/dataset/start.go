package dataset

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// EstimateVelocities returns the velocities at the first frame of a recording
// that has none, or nil if the next frames do not hold the same particles.
func EstimateVelocities(r *data.Recording) []float64 {
	segments, _ := r.Segments(2)
	if len(segments) == 0 || segments[0].Time != r.Frames[0].Time || !slices.Equal(segments[0].Frames[0].Q, r.Frames[0].Q) {
		return nil
	}
	var m motion
	if len(segments[0].Frames) >= minFrames {
		m = measure(segments[:1])
	}
	return newSmoother(m).state(segments[0], 0).V
}
