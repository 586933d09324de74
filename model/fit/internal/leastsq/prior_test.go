package leastsq

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/spline"
)

// The data are a force of ln(cutoff/r) and an offset, with each coefficient known to 0.05.
func TestThePriorEndsAForceAtTheCutoffUnlessItClearlyJumps(t *testing.T) {
	const size, deviation = 31, 0.05
	basis := spline.NewBasis(0.5, 2.5, size)
	for offset, wantsZero := range map[float64]bool{0.005: true, 0.5: false} {
		slope := make([]float64, size)
		for i := range slope {
			slope[i] = -(offset + basis.Spacing()*float64(size-spline.Order/2-i))
		}
		e := evidence{WeightDecay(size, 1), slope, make([]float64, size), deviation * deviation, floats.Dot(slope, slope)}
		curvature := e.bestPrior(&basis, smoothnesses(false, true))
		curvature.AddSym(curvature, e.information)
		best, _ := solve(curvature, column(slope))
		if atCutoff := best.At(size-spline.Order/2, 0); (math.Abs(atCutoff) < offset/2) != wantsZero {
			t.Errorf("an offset of %g leaves %g at the cutoff", offset, -atCutoff)
		}
	}
}
