package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// StartVelocities returns the velocities at the first frame of a recording, with a note
// unless they are the file's own. Like a fit, it trusts those only as far as the
// positions agree.
func StartVelocities(r *data.Recording) (velocities []float64, note string) {
	first := r.Frames[0]
	segments, _ := r.Segments(2)
	if len(segments) == 0 || segments[0].Time != first.Time || !slices.Equal(segments[0].Frames[0].Q, first.Q) {
		if first.V != nil {
			return first.V, ""
		}
		return make([]float64, len(first.Q)),
			"the file has no velocities, nor frames to estimate them from, so the particles start at rest"
	}
	m := measure(segments[:1])
	if len(segments[0].Frames) < minFrames {
		m.noisy = false // so few frames cannot tell noise from motion
	}
	s := newSmoother(m)
	estimate := s.state(segments[0], 0).V
	if first.V == nil {
		return estimate, "the file has no velocities, so they are estimated from its first frames"
	}
	c := s.compare(segments[:1])
	resolved := len(segments[0].Frames) >= s.width && m.phase < 1
	switch {
	case c.cosine > 0.99 && math.Abs(c.factor-1) > 2*trustedMismatch:
		return estimate, fmt.Sprintf("the positions move %.3g times as fast as the file's velocities say, so the "+
			"velocities are estimated from the positions: check the time between frames and the units", c.factor)
	case resolved && (c.difference > 0.5 || (!m.noisy && c.difference > trustedMismatch)):
		return estimate, fmt.Sprintf("the file's velocities are %.2g%% off those of its positions, "+
			"so they are estimated from the positions", 100*c.difference)
	}
	return first.V, "" // frames that are far apart or noisy say nothing against them
}
