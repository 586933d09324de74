package fit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A residualCorrelation is how the residuals of two particles in one frame are related: along the line between them, or across it.
//
// Noise relates none. A force that the law lacks pushes two particles opposite ways, and a solvent's
// flow carries them the same way.
type residualCorrelation struct {
	// correlation is taken at the distances where it is clearest, and errors is its size in standard errors.
	correlation, errors float64
	// resolution is the least standard error at any distance.
	resolution float64
}

const (
	distanceBins = 8
	// About correlationResiduals tell a correlation to under a percent.
	correlationResiduals = 60_000
	// Chance gives clearCorrelation standard errors in one of the bins once in two thousand times.
	clearCorrelation = 4
)

func (k residualCorrelation) isClear() bool { return math.Abs(k.errors) > clearCorrelation }

// correlationIn compares pairs up to a reach. The balanced share of a frame's residuals adds up to zero, which relates them a little.
func correlationIn(t contrast, reach float64, balanced float64) residualCorrelation {
	var sums, squares, counts [2 * distanceBins]float64 // along the line, and then across it
	add := func(bin int, product float64) {
		sums[bin] += product
		squares[bin] += product * product
		counts[bin]++
	}
	variance := t.fitted.Loss / t.fitted.Freedom
	indices := make([]int, len(t.windows))
	for i := range indices {
		indices[i] = i
	}
	for _, i := range sample.Spread(indices, max(1, int(correlationResiduals*float64(len(indices))/t.fitted.Count))) {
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
			box, expected := f.Subset.System.Box, -balanced*variance/float64(f.Subset.System.Len()-1)
			space := geometry.NewSpace(box.Vectors, box.Periodic)
			space.Neighbours(q, min(reach, space.MinimumImageReach()), func(a, b int, r2 float64) {
				line := r3.Unit(space.Shortest(r3.Sub(geometry.At(q, a), geometry.At(q, b))))
				first, second := residuals[byFrame[frame][a]].Miss, residuals[byFrame[frame][b]].Miss
				along := r3.Dot(first, line) * r3.Dot(second, line)
				bin := min(int(math.Sqrt(r2)/reach*distanceBins), correlationBins-1)
				add(bin, along-expected)
				if others := float64(len(w.Axes) - 1); others > 0 && t.exactPositions { // as from a torsion
					add(distanceBins+bin, (r3.Dot(first, second)-along)/others-expected)
				}
			})
		}
	}
	k := residualCorrelation{resolution: math.Inf(1)}
	for bin, count := range counts {
		if errors := sums[bin] / math.Sqrt(squares[bin]); math.Abs(errors) > math.Abs(k.errors) {
			k.correlation, k.errors = sums[bin]/count/variance, errors
		}
		k.resolution = min(k.resolution, 1/math.Sqrt(count))
	}
	return k
}

// residualCorrelation returns the residualCorrelation of the training residuals, out to somewhat beyond the law's distances.
func (h assessment) residualCorrelation(balanced float64) residualCorrelation {
	const timesFarthest = 1.5
	farthest := 0.0
	for _, coverage := range h.model.Training.Distances {
		_, high := coverage.Extent()
		farthest = max(farthest, high)
	}
	if h.training.fitted == nil {
		return residualCorrelation{resolution: math.Inf(1)}
	}
	return correlationIn(h.training, timesFarthest*farthest, balanced)
}
