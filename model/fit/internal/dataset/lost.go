package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A particle that the tracker has lost still pushes its neighbours. So short gaps in thermal motion
// are bridged by a straight line, which is the mean of a Brownian bridge. Those points get no equations.

const (
	// A bridge spans up to longestBridge frames.
	longestBridge = 10
	// A track that begins within bridgeSteps of where a random walk could have got to is the one that ended.
	bridgeSteps = 3
)

// bridgeGaps fills the source's gaps, and returns the points that it has added. lost is the share of
// the particles inside the view that are still unseen.
func (s *source) bridgeGaps() (added map[sighting]bool, lost float64) {
	_, step := detectionsOf(s.Recording)
	ends, starts := s.brokenEnds()
	points, unbridged := map[sighting]r3.Vec{}, 0.0
	bridge := func(end, start sighting) {
		starts[start.frame] = slices.DeleteFunc(starts[start.frame], func(p int32) bool { return p == start.particle })
		first, last, move := s.Frames[end.frame].Time, s.Frames[start.frame].Time, s.between(end, start)
		for k := end.frame + 1; k < start.frame; k++ {
			points[sighting{k, end.particle}] = r3.Add(s.at(end), r3.Scale((s.Frames[k].Time-first)/(last-first), move))
		}
	}
	var open []sighting
	for _, end := range ends {
		if start, found := s.ownSequel(end); found {
			bridge(end, start)
		} else {
			open = append(open, end)
		}
	}
	for _, end := range open {
		if start, found := s.renamedSequel(end, starts, step); found {
			bridge(end, start)
		} else if s.view.holds(s.at(end), 2*nearSteps*step) {
			unbridged++
		}
	}
	lost = longestBridge * unbridged / float64(s.Positions())
	added = map[sighting]bool{}
	for at, q := range points {
		s.insert(at, q)
		added[at] = true
	}
	return added, lost
}

// brokenEnds returns the last sightings before a particle goes unseen, in order, and by frame the particles that appear.
func (s *source) brokenEnds() (ends []sighting, starts [][]int32) {
	starts = make([][]int32, len(s.Frames))
	for k := 1; k < len(s.Frames); k++ {
		before, now := s.Frames[k-1].Present, s.Frames[k].Present
		for _, particle := range before {
			if _, stays := slices.BinarySearch(now, particle); !stays {
				ends = append(ends, sighting{k - 1, particle})
			}
		}
		for _, particle := range now {
			if _, came := slices.BinarySearch(before, particle); !came {
				starts[k] = append(starts[k], particle)
			}
		}
	}
	return ends, starts
}

// bridgeEnd returns the frame before which a bridge from a sighting must end.
func (s *source) bridgeEnd(from sighting) int { return min(from.frame+longestBridge+2, len(s.Frames)) }

// ownSequel returns where a lost particle is seen again.
func (s *source) ownSequel(end sighting) (start sighting, found bool) {
	for k := end.frame + 1; k < s.bridgeEnd(end); k++ {
		if _, seen := slices.BinarySearch(s.Frames[k].Present, end.particle); seen {
			return sighting{k, end.particle}, true
		}
	}
	return start, false
}

// renamedSequel returns the first of the starts at which a lost particle could go on under another name.
func (s *source) renamedSequel(end sighting, starts [][]int32, step float64) (start sighting, found bool) {
	for k := end.frame + 1; k < s.bridgeEnd(end) && !found; k++ {
		nearest := bridgeSteps * step * math.Sqrt(float64(k-end.frame))
		for _, particle := range starts[k] {
			if distance := r3.Norm(s.between(end, sighting{k, particle})); distance < nearest {
				start, nearest, found = sighting{k, particle}, distance, true
			}
		}
	}
	return start, found
}

func (s *source) between(from, to sighting) r3.Vec {
	space := spaceOf(s.Frames[from.frame].Box)
	return space.Shortest(r3.Sub(s.at(to), s.at(from)))
}

func (s *source) at(seen sighting) r3.Vec {
	i, _ := slices.BinarySearch(s.Frames[seen.frame].Present, seen.particle)
	return geometry.At(s.Frames[seen.frame].Q, i)
}

// insert adds a particle to a frame, and leaves the caller's numbers as they are.
func (s *source) insert(at sighting, q r3.Vec) {
	f := &s.Frames[at.frame]
	i, _ := slices.BinarySearch(f.Present, at.particle)
	f.Present = slices.Insert(slices.Clip(f.Present), i, at.particle)
	f.Q = slices.Insert(slices.Clip(f.Q), 3*i, q.X, q.Y, q.Z)
	f.V, f.Forces = nil, nil
}
