package dataset

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A spike is one wild point in a track of thermal motion. Random steps cannot be extrapolated, so
// it is told by its shape: the track leaps away and comes straight back.

// A spike lies spikeMedians times as far from the midpoint of its neighbours as the median point
// does. For Gaussian steps in one dimension that is over six standard deviations.
const spikeMedians = 9

// A sighting is one particle in one frame.
type sighting struct {
	frame    int
	particle int32
}

// flattenSpikes moves each spike to the midpoint of its neighbours, where it does the other particles no
// harm. It marks the spikes, so that they get no equations, and returns them in order.
func (s *source) flattenSpikes() (spikes []sighting) {
	var sizes []float64
	bends := make([][]velocity, len(s.Frames))
	for k := range s.Frames {
		bends[k] = s.bends(k)
		for i, bend := range bends[k] {
			if bend.known && !s.isHeld(s.Frames[k], i, false) {
				sizes = append(sizes, r3.Norm(bend.Vec))
			}
		}
	}
	if len(sizes) == 0 {
		return nil
	}
	least := spikeMedians * sample.Median(sizes)
	s.spikes = map[sighting]bool{}
	for k, f := range s.Frames {
		for i, bend := range bends[k] {
			here := sighting{k, f.Present[i]}
			if bend.known && r3.Norm(bend.Vec) > least && s.comesBack(here, bend.Vec, bends) {
				s.Frames[k].Q = slices.Clone(s.Frames[k].Q) // it is the caller's
				geometry.Add(s.Frames[k].Q, i, bend.Vec)
				s.spikes[here] = true
				spikes = append(spikes, here)
			}
		}
	}
	return spikes
}

// bends returns the vectors from a frame's particles to the midpoints of their neighbours in time.
func (s *source) bends(k int) []velocity {
	bends, forth := s.velocitiesTo(k, k-1), s.velocitiesTo(k, k+1)
	for i, back := range bends {
		bends[i] = velocity{r3.Scale(s.Interval/2, r3.Sub(forth[i].Vec, back.Vec)), back.known && forth[i].known}
	}
	return bends
}

// comesBack reports whether the track bends the other way before and after. Beside a spike it does
// so by half as much, and beside a collision not at all.
func (s *source) comesBack(at sighting, bend r3.Vec, bends [][]velocity) bool {
	const leastReturn = 0.25
	for _, k := range []int{at.frame - 1, at.frame + 1} {
		i, _ := slices.BinarySearch(s.Frames[k].Present, at.particle)
		if beside := bends[k][i]; beside.known {
			if share := -r3.Dot(beside.Vec, bend) / r3.Norm2(bend); share < leastReturn || share > 1 {
				return false
			}
		}
	}
	return true
}
