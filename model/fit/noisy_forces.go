package fit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// Coarse-grained forces are mostly noise: the pull of the atoms that were left out. The law is then the mean force.

// A residualCorrelation shows that residuals are unrelated only if it could tell a correlation of fineResolution.
const fineResolution = 0.03

// noiseInForces returns the deviation of the noise in a component of force, as far as the residuals prove it.
func (h assessment) noiseInForces() float64 {
	fitted := h.training.fitted
	if fitted == nil || h.worstMisfit() <= smallMisfit || h.model.Training.EnergyOffsets != nil { // forces that come with their energy are exact
		return 0
	}
	variance, unbalanced := evenShare(fitted)*h.trained.missed/h.trained.freedom, unbalancedShare(fitted)
	return math.Sqrt(variance * shareOfNoise(h.residualCorrelation(1-min(unbalanced, 1)), unbalanced))
}

// shareOfNoise returns that of the residuals' variance, given their residualCorrelation and their unbalanced share.
func shareOfNoise(k residualCorrelation, unbalanced float64) float64 {
	switch {
	case !k.isClear() && k.resolution < fineResolution:
		return 1
	case k.isClear() && k.correlation < 0 && faintMisfit*faintMisfit < unbalanced && unbalanced < 1: // no force between the particles has a sum
		return unbalanced
	}
	return 0
}

// unbalancedShare returns the squared sum of each frame's residuals, over the sum of their squares. That is 1
// if they are unrelated, and 0 if they come from forces between the particles.
func unbalancedShare(e *leastsq.Evaluation) float64 {
	var ofSums, squares float64
	for _, part := range e.Parts {
		var sum r3.Vec
		for _, r := range part.Residuals {
			sum = r3.Add(sum, r.Miss)
			squares += r3.Norm2(r.Miss)
		}
		ofSums += r3.Norm2(sum)
	}
	return ofSums / squares
}

// evenShare returns the squared residual of the median window, over that of all. Noise is alike in
// all frames, and misfit is mostly in some.
func evenShare(e *leastsq.Evaluation) float64 {
	var means, counts []float64
	for _, part := range e.Parts {
		squares := 0.0
		for _, r := range part.Residuals {
			squares += r3.Norm2(r.Miss)
		}
		if count := float64(len(part.Residuals)); count > 0 {
			means, counts = append(means, squares/count), append(counts, count)
		}
	}
	stat.SortWeighted(means, counts)
	return min(1, stat.Quantile(0.5, stat.Empirical, means, counts)/stat.Mean(means, counts))
}
