package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// The search for a cutoff begins at firstReach mean spacings of the particles, and at no fewer than
// leastReach of the distances to their nearest neighbours.
const firstReach, leastReach = 2.5, 1.3

// firstCutoff returns where the search begins, which is 0 unless a box is periodic. It keeps within
// half the widest box if it can.
func firstCutoff(frames []*leastsq.Window) float64 {
	cutoff, widest := math.Inf(1), 0.0
	for _, w := range frames {
		space, dimensions := spaceOf(w.System.Box), 0.0
		for _, periodic := range space.Periodic {
			if periodic {
				dimensions++
			}
		}
		if space.IsPeriodic() {
			spacing := math.Pow(space.Volume()/float64(w.System.Len()), 1/dimensions)
			cutoff, widest = min(cutoff, firstReach*spacing), max(widest, space.Width())
		}
	}
	if widest == 0 {
		return 0
	}
	return max(min(cutoff, 0.499*widest), leastReach*typicalNearest(frames))
}

// typicalNearest returns the median distance from a particle to its nearest neighbour, or 0 if there is none.
func typicalNearest(frames []*leastsq.Window) float64 {
	const sampled = 10
	var all []float64
	for _, w := range frames {
		space, q, n := spaceOf(w.System.Box), w.Frames[0].Q, w.System.Len()
		for i := 0; i < n && n > 1; i += 1 + n/sampled {
			nearest := math.Inf(1)
			for j := range n {
				if j != i {
					nearest = min(nearest, r3.Norm(space.Between(q, i, j)))
				}
			}
			all = append(all, nearest)
		}
	}
	if all == nil {
		return 0
	}
	return sample.Median(all)
}

// Calmest keeps the equations of a share of the particles in windows of a Trial: those whose
// acceleration changes least from frame to frame. Finite differences are nearly exact for them, and are not in a collision.
func Calmest(windows []*leastsq.Window, share float64) {
	each := func(visit func(seen *bool, change float64)) {
		for _, w := range windows {
			for k, f := range w.Frames {
				for i := range f.Seen {
					if f.Seen[i] {
						changeTo := func(other int) float64 {
							return r3.Norm(r3.Sub(geometry.At(w.Frames[other].A, i), geometry.At(f.A, i)))
						}
						visit(&f.Seen[i], changeTo(k-1)+changeTo(k+1))
					}
				}
			}
		}
	}
	var changes []float64
	each(func(_ *bool, change float64) { changes = append(changes, change) })
	if changes == nil {
		return
	}
	slices.Sort(changes)
	most := changes[int(share*float64(len(changes)))]
	each(func(seen *bool, change float64) { *seen = change <= most })
}
