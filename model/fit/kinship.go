package fit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A kinship is how the residuals of two particles in one frame are related, along the line between them.
//
// Noise relates none. A force that the law lacks pushes two particles opposite ways, and a solvent's
// flow carries them the same way.
type kinship struct {
	// correlation is taken at the distances where it is clearest, and errors is its size in standard errors.
	correlation, errors float64
	// resolution is the least standard error at any distance.
	resolution float64
}

const (
	kinshipBins = 8
	// About kinshipResiduals tell a correlation to under a percent.
	kinshipResiduals = 60_000
	// Chance gives clearKinship standard errors in one of the bins once in two thousand times.
	clearKinship = 4
)

func (k kinship) isClear() bool { return math.Abs(k.errors) > clearKinship }

// kinshipIn compares pairs up to a reach. If balanced, the residuals of a frame add up to zero, which relates them a little.
func kinshipIn(t trial, reach float64, balanced bool) kinship {
	var sums, squares, counts [kinshipBins]float64
	variance := t.fitted.Loss / t.fitted.Freedom
	indices := make([]int, len(t.windows))
	for i := range indices {
		indices[i] = i
	}
	for _, i := range sample.Spread(indices, max(1, int(kinshipResiduals*float64(len(indices))/t.fitted.Count))) {
		w, byFrame := t.windows[i], map[int][]int{}
		residuals := t.fitted.Parts[i].Residuals
		for k, r := range residuals {
			if !r.IsWild() {
				byFrame[r.Frame] = append(byFrame[r.Frame], k)
			}
		}
		for frame, f := range w.Frames {
			var q []float64
			for _, k := range byFrame[frame] {
				q = append(q, f.Q[3*residuals[k].Particle:][:3]...)
			}
			if len(q) < 6 {
				continue
			}
			box, expected := f.Cast.System.Box, 0.0
			if balanced {
				expected = -variance / float64(f.Cast.System.Len()-1)
			}
			space := geometry.NewSpace(box.Vectors, box.Periodic)
			space.Neighbours(q, min(reach, 0.499*space.Width()), func(a, b int, r2 float64) {
				line := r3.Unit(space.Shortest(r3.Sub(geometry.At(q, a), geometry.At(q, b))))
				along := func(i int) float64 { return r3.Dot(residuals[byFrame[frame][i]].Miss, line) }
				product := along(a)*along(b) - expected
				bin := min(int(math.Sqrt(r2)/reach*kinshipBins), kinshipBins-1)
				sums[bin] += product
				squares[bin] += product * product
				counts[bin]++
			})
		}
	}
	k := kinship{resolution: math.Inf(1)}
	for bin, count := range counts {
		if errors := sums[bin] / math.Sqrt(squares[bin]); math.Abs(errors) > math.Abs(k.errors) {
			k.correlation, k.errors = sums[bin]/count/variance, errors
		}
		k.resolution = min(k.resolution, 1/math.Sqrt(count))
	}
	return k
}

// kinship returns the kinship of the training residuals, out to somewhat beyond the law's distances.
func (h hearing) kinship(balanced bool) kinship {
	const beyond = 1.5
	farthest := 0.0
	for _, coverage := range h.model.Training.Distances {
		_, high := coverage.Extent()
		farthest = max(farthest, high)
	}
	if h.training.fitted == nil {
		return kinship{resolution: math.Inf(1)}
	}
	return kinshipIn(h.training, beyond*farthest, balanced)
}
