package leastsq

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/sample"
)

const (
	// tolerated is the squared residual, in typical ones, that gets half the weight.
	// Gaussian noise then loses under 2% of its efficiency.
	tolerated = 10
	// A residual is wild from wildness times the tolerance on, where its weight is a tenth.
	// That is ten times its typical length, which noise never reaches.
	wildness = 9
	// An error of harmless times the force's effect is never damage, however exact the rest is.
	harmless = 1e-3
	// A track needs ownScaleResiduals for a variance of its own, to within a fifth.
	ownScaleResiduals = 50
	// maxTrackWeight bounds the weight of a track that the model follows exactly.
	maxTrackWeight = 1e4
)

// A CauchyLoss says how much a particle's residuals count. One of squared length d² adds
// Weight × Tolerance × ln(1 + d²/Tolerance) to the loss, so a wild point has next to no say.
type CauchyLoss struct{ Weight, Tolerance float64 }

// leastSquares is its limit for an infinite tolerance.
var leastSquares = CauchyLoss{1, math.Inf(1)}

// LeastSquaresIn returns that for each particle of each window.
func LeastSquaresIn(windows []*Window) [][]CauchyLoss {
	return sample.Each(windows, func(w *Window) []CauchyLoss { return slices.Repeat([]CauchyLoss{leastSquares}, w.System.Len()) })
}

// loss returns a residual's loss, and the weight that it has in Gauss-Newton's equations.
func (t CauchyLoss) loss(d2 float64) (loss, weight float64) {
	if math.IsInf(t.Tolerance, 1) {
		return t.Weight * d2, t.Weight
	}
	return t.Weight * t.Tolerance * math.Log1p(d2/t.Tolerance), t.Weight / (1 + d2/t.Tolerance)
}

// IsWild reports whether a residual is too large to be noise or ordinary misfit.
func (r Residual) IsWild() bool { return r.Lost || r3.Norm2(r.Innovation()) > wildness*r.Tolerance }

// A tally is a sum of squared residuals.
type tally struct{ sum, count float64 }

func (t *tally) add(d2, weight float64) { t.sum, t.count = t.sum+weight*d2, t.count+weight }

func (t tally) mean() float64 { return t.sum / max(t.count, math.SmallestNonzeroFloat64) }

// CauchyLossesIn returns the trust in each particle of each window, from their residuals under a law, and
// under no force.
//
// An error is noise plus misfit, and misfit grows with the force's effect. So a particle in
// a hard collision may be further off than others before it counts as wild. A long track
// that is followed more closely than others gets more weight.
//
// It also returns the typical squared error over the squared effect, which it takes to be at most mostMisfit.
func CauchyLossesIn(windows []*Window, fitted, free *Evaluation, mostMisfit float64) (_ [][]CauchyLoss, misfit float64) {
	effects := make([][]tally, len(windows)) // of the force, on each particle of each window
	for b, part := range free.Parts {
		effects[b] = make([]tally, windows[b].System.Len())
		for _, r := range part.Residuals {
			effects[b][r.Particle].add(r3.Norm2(r.Miss), 1)
		}
	}
	pooled, misfit := typicalErrors(fitted, effects)
	misfit = max(min(misfit, mostMisfit), harmless*harmless)
	trust := make([][]CauchyLoss, len(windows))
	for b := range windows {
		for _, effect := range effects[b] {
			trust[b] = append(trust[b], CauchyLoss{1, tolerated * max(pooled, misfit*effect.mean(), minTolerance)})
		}
	}
	// A few rounds of M-estimation lead from the median to the mean of what is not wild.
	for range 3 {
		all, tracks := tallyTracks(windows, trust, fitted)
		for b, w := range windows {
			for i, track := range w.Tracks {
				variance := all.mean()
				if own := tracks[track]; own.count >= ownScaleResiduals {
					variance = max(own.mean(), all.mean()/maxTrackWeight)
				}
				variance = max(variance, minTolerance)
				trust[b][i].Weight = max(all.mean(), minTolerance) / variance
				trust[b][i].Tolerance = tolerated * max(variance, misfit*effects[b][i].mean())
			}
		}
	}
	return trust, misfit
}

// minTolerance keeps residuals that are exactly zero from dividing by zero.
const minTolerance = 1e-290

// typicalErrors returns the median squared residual, and the median of its ratio to the
// force's effect, where residuals count by that effect.
func typicalErrors(fitted *Evaluation, effects [][]tally) (squared, misfit float64) {
	type ratio struct{ value, weight float64 }
	var squares []float64
	var ratios []ratio
	total := 0.0
	for b, part := range fitted.Parts {
		for _, r := range part.Residuals {
			squares = append(squares, r3.Norm2(r.Innovation()))
			if effect := effects[b][r.Particle].mean(); effect > 0 {
				ratios = append(ratios, ratio{r3.Norm2(r.Innovation()) / effect, math.Sqrt(effect)})
				total += math.Sqrt(effect)
			}
		}
	}
	slices.Sort(squares)
	slices.SortFunc(ratios, func(a, b ratio) int { return cmp.Compare(a.value, b.value) })
	for below := 0.0; len(ratios) > 0 && 2*below < total; ratios = ratios[1:] {
		below, misfit = below+ratios[0].weight, ratios[0].value
	}
	return squares[len(squares)/2], misfit
}

// tallyTracks sums the squared residuals with their present robust weights.
func tallyTracks(windows []*Window, trust [][]CauchyLoss, e *Evaluation) (all tally, tracks map[int]*tally) {
	tracks = map[int]*tally{}
	for b, part := range e.Parts {
		w := windows[b]
		for _, track := range w.Tracks {
			tracks[track] = cmp.Or(tracks[track], new(tally))
		}
		for _, r := range part.Residuals {
			d2 := r3.Norm2(r.Innovation())
			weight := math.Pow(1+d2/trust[b][r.Particle].Tolerance, -2)
			all.add(d2, weight)
			tracks[w.Tracks[r.Particle]].add(d2, weight)
		}
	}
	return all, tracks
}
