package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A particle that the tracker has lost still pushes its neighbours. So short gaps in thermal motion
// are bridged by a straight line, which is the mean of a Brownian bridge. Those points get no equations.

const (
	// A bridge spans up to longestBridge frames.
	longestBridge = 10
	// A track that begins within bridgeSteps of where a random walk could have got to is the one that ended.
	bridgeSteps = 3
)

// A gap lies between the end of a track and the start of its sequel.
type gap struct {
	end, start sighting
	// surprise is minus the log-likelihood of a random walk across it. It is −Inf if both have the same name.
	surprise float64
}

// bridgeGaps fills the source's gaps, the likeliest first, and returns the points that it has added.
// lost is the share of the particles inside the view that are still unseen.
func (s *source) bridgeGaps() (added map[sighting]bool, lost float64) {
	_, step := detectionsOf(s.Recording)
	ends, starts := s.brokenEnds()
	if ends == nil {
		return nil, 0
	}
	var gaps []gap
	for _, end := range ends {
		gaps = append(gaps, s.gapsAfter(end, starts, step)...)
	}
	slices.SortStableFunc(gaps, func(a, b gap) int { return cmp.Compare(a.surprise, b.surprise) })
	positions, closest := float64(s.Positions()), s.closestPair()
	added, continued, begun := map[sighting]bool{}, map[sighting]bool{}, map[sighting]bool{}
	for _, g := range gaps {
		if continued[g.end] || begun[g.start] {
			continue
		}
		points := s.bridge(g, closest)
		if len(points) < g.start.frame-g.end.frame-1 {
			continue
		}
		continued[g.end], begun[g.start] = true, true
		for k, q := range points {
			at := sighting{g.end.frame + 1 + k, g.end.particle}
			s.insert(at, q)
			added[at] = true
		}
	}
	for _, end := range ends {
		if !continued[end] && s.view.holds(s.at(end), 2*nearSteps*step) {
			lost += longestBridge
		}
	}
	return added, lost / positions
}

// bridge returns a point for each frame of a gap. It stops short of one that comes closer to
// a particle than the closest pair: that is the lost one under another name, or stands in its way.
func (s *source) bridge(g gap, closest float64) (points []r3.Vec) {
	first, last, move := s.Frames[g.end.frame].Time, s.Frames[g.start.frame].Time, s.between(g.end, g.start)
	for _, f := range s.Frames[g.end.frame+1 : g.start.frame] {
		q, space := r3.Add(s.at(g.end), r3.Scale((f.Time-first)/(last-first), move)), spaceOf(f.Box)
		for i := range f.Present {
			if r3.Norm2(space.Shortest(r3.Sub(geometry.At(f.Q, i), q))) < closest*closest {
				return points
			}
		}
		points = append(points, q)
	}
	return points
}

// closestPair returns the least distance between two particles, in as many frames as a moment allows.
func (s *source) closestPair() float64 {
	const pairs = 2e7
	perFrame := float64(s.Positions()) / float64(len(s.Frames))
	least := math.Inf(1)
	for _, f := range sample.Spread(s.Frames, 1+int(pairs/(perFrame*perFrame))) {
		space := spaceOf(f.Box)
		for i := range f.Present {
			for j := range i {
				least = min(least, r3.Norm2(space.Shortest(r3.Sub(geometry.At(f.Q, i), geometry.At(f.Q, j)))))
			}
		}
	}
	return math.Sqrt(least)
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

// gapsAfter returns the gap to where a lost particle is seen again, or else those to the starts that could be its own.
func (s *source) gapsAfter(end sighting, starts [][]int32, step float64) (gaps []gap) {
	for k := end.frame + 1; k < min(end.frame+longestBridge+2, len(s.Frames)); k++ {
		variance := float64(k-end.frame) * step * step
		for _, particle := range starts[k] {
			start := sighting{k, particle}
			if particle == end.particle {
				return []gap{{end, start, math.Inf(-1)}}
			}
			if squared := r3.Norm2(s.between(end, start)) / variance; squared < bridgeSteps*bridgeSteps {
				gaps = append(gaps, gap{end, start, squared + math.Log(variance)})
			}
		}
	}
	return gaps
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
