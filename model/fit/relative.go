package fit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A camera in a hand moves all particles alike, and smoothly. No law of pairs shows in such shared
// motion, so the law can be judged by the particles' motion relative to each other.

// relativeSquares returns the sum of squared residuals once each frame's mean is taken off, and the
// share of their degrees of freedom that this leaves.
func relativeSquares(e *leastsq.Evaluation) (squares, kept float64) {
	frames := 0
	for _, part := range e.Parts {
		totals, counts := map[int]r3.Vec{}, map[int]float64{}
		for _, r := range part.Residuals {
			totals[r.Frame] = r3.Add(totals[r.Frame], r.Miss)
			counts[r.Frame]++
		}
		for _, r := range part.Residuals {
			squares += r3.Norm2(r3.Sub(r.Miss, r3.Scale(1/counts[r.Frame], totals[r.Frame])))
		}
		frames += len(counts)
	}
	return squares, 1 - float64(frames)/e.Count
}

// sumUpRelative is sumUp for the relative motion. It makes no allowance for damage.
func sumUpRelative(t contrast) sums {
	missed, kept := relativeSquares(t.fitted)
	free, _ := relativeSquares(t.free)
	return sums{missed: missed, free: free, count: kept * t.fitted.Count, freedom: max(1, kept*t.fitted.Freedom)}
}

// judgeRelative returns the verdict on the relative motion, if only that is explained.
func (h assessment) judgeRelative() (v Verdict, ok bool) {
	isPoor := h.result.Verdict.Misfit > smallMisfit && h.training.fitted != nil && h.testing.fitted != nil
	if h.camera.Noise.Drift == 0 || feelsOutside(h.model.Design) || !isPoor {
		return v, false
	}
	own := h.camera.Noise
	v = judge(evidence{
		trained: sumUpRelative(h.training), heldOut: sumUpRelative(h.testing),
		noise: math.Sqrt(own.Level), redundancy: own.Own.Redundancy(), uncertainty: h.uncertainty,
	})
	v.report(Finding{Kind: "camera_motion"})
	return v, v.Grade == Explained
}
