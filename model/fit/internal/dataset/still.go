package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// steadyAxes returns, for each particle, the axes along which its vector never changes though another
// particle's does. It also returns along how many axes any vector changes.
func (s *source) steadyAxes(vectors func(data.Frame) []float64) (steady map[int32][]int, axes int) {
	first := map[int32][3]float64{}
	changes, seen := make([][3]bool, s.System.Len()), make([]int, s.System.Len())
	var anyChanges [3]bool
	for _, f := range s.Frames {
		for i := range len(vectors(f)) / 3 {
			particle, vector := f.Present[i], [3]float64(vectors(f)[3*i:])
			seen[particle]++
			if seen[particle] == 1 {
				first[particle] = vector
			}
			for axis, x := range first[particle] {
				if x != vector[axis] {
					changes[particle][axis], anyChanges[axis] = true, true
				}
			}
		}
	}
	steady = map[int32][]int{}
	for axis, isUsed := range anyChanges {
		if !isUsed {
			continue
		}
		axes++
		for particle := range first {
			if !changes[particle][axis] && seen[particle] >= minFrames {
				steady[particle] = append(steady[particle], axis)
			}
		}
	}
	return steady, axes
}

// findFrozen marks the particles that keep their very place through all frames while others move,
// and those that do so along some axes.
func (s *source) findFrozen() {
	steady, axes := s.steadyAxes(func(f data.Frame) []float64 { return f.Q })
	s.frozen, s.railed = map[int32]bool{}, steady
	for particle, held := range steady {
		if len(held) == axes {
			s.frozen[particle] = true
			delete(s.railed, particle)
		}
	}
}

// findRailedForces marks the particles whose force along some axis is always the same, as it is where a program zeroes it.
func (s *source) findRailedForces() {
	s.railed, _ = s.steadyAxes(func(f data.Frame) []float64 { return f.Forces })
}

// isHeld reports whether particle i of a frame is not free. Programs write the force on a frozen one as zero.
func (s *source) isHeld(f data.Frame, i int, forces bool) bool {
	if forces {
		return geometry.At(f.Forces, i) == r3.Vec{} || s.railed[f.Present[i]] != nil
	}
	if span, sticks := s.stuck[f.Present[i]]; sticks && span[0] <= f.Time && f.Time <= span[1] {
		return true
	}
	return s.frozen[f.Present[i]] || s.railed[f.Present[i]] != nil
}

// withoutRepeats returns a recording without the frames that padded it to a higher rate, and with
// the others spread evenly over its time. Such frames repeat the one before while the motion goes on, and come regularly.
func withoutRepeats(r *data.Recording) *data.Recording {
	const fewestRepeats = 3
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
	if len(gaps) < fewestRepeats || slices.Max(gaps)-slices.Min(gaps) > 1 || len(kept) < minFrames ||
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
	if !numeric.Finite(unpadded.Interval) {
		return r
	}
	return &unpadded
}
