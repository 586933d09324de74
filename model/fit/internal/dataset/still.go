package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// findFrozen marks the particles that keep their very place through all frames, while others move.
func (s *source) findFrozen() {
	first, moves := map[int32][3]float64{}, map[int32]bool{}
	seen := make([]int, s.System.Len())
	for _, f := range s.Frames {
		for i, particle := range f.Present {
			q := [3]float64(f.Q[3*i:])
			if seen[particle]++; seen[particle] == 1 {
				first[particle] = q
			} else if !moves[particle] && q != first[particle] {
				moves[particle] = true
			}
		}
	}
	s.frozen = map[int32]bool{}
	for particle := range first {
		if len(moves) > 0 && !moves[particle] && seen[particle] >= minFrames {
			s.frozen[particle] = true
		}
	}
}

// isHeld reports whether particle i of a frame is frozen. Programs write the force on such a one as zero.
func (s *source) isHeld(f data.Frame, i int, forces bool) bool {
	if forces {
		return geometry.At(f.Forces, i) == r3.Vec{}
	}
	return s.frozen[f.Present[i]]
}

// withoutRepeats returns a recording without the frames that padded it to a higher rate, and with
// the others spread evenly over its time. Those repeat the frame before while the motion goes on, and come regularly.
func withoutRepeats(r *data.Recording) *data.Recording {
	const fewest = 3
	var kept []data.Frame
	var gaps []float64 // between repeats
	last := -1
	for k, f := range r.Frames {
		if k == 0 || !slices.Equal(f.Q, r.Frames[k-1].Q) {
			kept = append(kept, f)
			continue
		}
		if last >= 0 {
			gaps = append(gaps, float64(k-last))
		}
		last = k
	}
	span := r.Frames[len(r.Frames)-1].Time - r.Frames[0].Time
	if len(gaps) < fewest || slices.Max(gaps)-slices.Min(gaps) > 1 || len(kept) < minFrames ||
		math.Round(span/r.Interval) != float64(len(r.Frames)-1) {
		return r
	}
	// Whole periods of the pattern give the ratio of the two rates.
	period := floats.Sum(gaps) / float64(len(gaps))
	unpadded := *r
	unpadded.Frames, unpadded.Interval = kept, r.Interval*period/(period-1)
	for k := range kept {
		kept[k].Time = r.Frames[0].Time + float64(k)*unpadded.Interval
	}
	if !geometry.Finite(unpadded.Interval) {
		return r
	}
	return &unpadded
}
