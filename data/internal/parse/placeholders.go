package parse

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/sample"
)

// Some trackers write a lost detection as a position of all 0 or all −1. A particle can also be
// there, but then it does not leap there from far away.

// A leap is so many times as long as the usual step of its track.
const leapSteps = 5

// dropPlaceholders leaves out the positions that stand for lost detections.
func (t *Table) dropPlaceholders(s *Series) {
	if t.Simulated || s.Frames[0].F != nil {
		return
	}
	for _, value := range []float64{0, -1} {
		isPlaceholder := func(q []float64) bool {
			return floats.Count(func(x float64) bool { return x == value }, q) >= t.Axes &&
				!slices.ContainsFunc(q, func(x float64) bool { return x != value && x != 0 })
		}
		moves, marksGaps := s.leapsTo(isPlaceholder)
		neverSeen := slices.Contains(moves, false) && t.Axes > 1 && s.isInImage(isPlaceholder, t.Axes)
		if !marksGaps && !neverSeen {
			continue
		}
		dropped := 0
		for _, f := range s.Frames {
			dropped += f.drop(func(i int) bool { return (moves[f.Present[i]] || neverSeen) && isPlaceholder(f.Q[3*i:3*i+3]) })
		}
		s.Frames = slices.DeleteFunc(s.Frames, func(f *Frame) bool { return len(f.Present) == 0 })
		t.note("%d positions of exactly %g are taken for lost detections", dropped, value)
	}
}

// isInImage reports whether two or more particles are seen, and always at positive coordinates, as in a camera's image.
// A track that never leaves its corner was then never seen. Elsewhere it may be a pivot or a star.
func (s *Series) isInImage(isPlaceholder func(q []float64) bool, axes int) bool {
	seen := map[int32]bool{}
	for _, f := range s.Frames {
		for i, p := range f.Present {
			q := f.Q[3*i : 3*i+3]
			if isPlaceholder(q) {
				continue
			}
			if floats.Count(func(x float64) bool { return x > 0 }, q) < axes {
				return false
			}
			seen[p] = true
		}
	}
	return len(seen) > 1
}

// leapsTo reports whether most moves to or from a placeholder are leaps, and which particles are ever elsewhere.
func (s *Series) leapsTo(isPlaceholder func(q []float64) bool) (moves []bool, mostly bool) {
	n := len(s.Particles)
	last, steps, visits := make([][]float64, n), make([][]float64, n), make([][]float64, n)
	moves = make([]bool, n)
	for _, f := range s.Frames {
		for i, p := range f.Present {
			q := f.Q[3*i : 3*i+3]
			moves[p] = moves[p] || !isPlaceholder(q)
			switch {
			case last[p] == nil:
			case isPlaceholder(q) != isPlaceholder(last[p]):
				visits[p] = append(visits[p], floats.Distance(q, last[p], 2))
			case !isPlaceholder(q) && !slices.Equal(q, last[p]):
				steps[p] = append(steps[p], floats.Distance(q, last[p], 2))
			}
			last[p] = q
		}
	}
	majority := 0
	for p, lengths := range visits {
		if lengths == nil || steps[p] == nil {
			continue
		}
		usual := sample.Median(steps[p])
		majority += 2*floats.Count(func(length float64) bool { return length > leapSteps*usual }, lengths) - len(lengths)
	}
	return moves, majority > 0
}

// drop removes the particles at some places from the frame, and counts them.
func (f *Frame) drop(unwanted func(place int) bool) (count int) {
	for i := len(f.Present) - 1; i >= 0; i-- {
		if !unwanted(i) {
			continue
		}
		count++
		f.Present = slices.Delete(f.Present, i, i+1)
		for _, vectors := range []*[]float64{&f.Q, &f.V, &f.P, &f.F} {
			if *vectors != nil {
				*vectors = slices.Delete(*vectors, 3*i, 3*i+3)
			}
		}
	}
	return count
}
