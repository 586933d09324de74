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
		e := evidence{ScaledIdentity(size, 1), slope, make([]float64, size), deviation * deviation, floats.Dot(slope, slope), false}
		curvature := e.bestPrior(&basis, smoothnesses(false, true), nil)
		curvature.AddSym(curvature, e.information)
		best, _ := solve(curvature, column(slope))
		if atCutoff := best.At(size-spline.Order/2, 0); (math.Abs(atCutoff) < offset/2) != wantsZero {
			t.Errorf("an offset of %g leaves %g at the cutoff", offset, -atCutoff)
		}
	}
}

// The data are a force of 1/r⁴ that is known to 0.05 from the tenth coefficient on. Further in they show it falling to zero.
func TestThePriorLetsACoreSagOnlyIfTheDataInsist(t *testing.T) {
	const size, deviation, firstKnown = 31, 0.05, 10
	basis := spline.NewBasis(0.5, 2.5, size)
	for inner, wantsSag := range map[float64]bool{1e-6: false, 1: true} {
		information, slope, loss := ScaledIdentity(size, 1), make([]float64, size), 0.0
		for i := range slope {
			force := math.Exp(-4 * basis.Spacing() * float64(max(i, firstKnown)-firstKnown))
			if i < firstKnown {
				force *= float64(i) / firstKnown
				information.SetSym(i, i, inner)
			}
			slope[i] = -information.At(i, i) * force
			loss -= slope[i] * force
		}
		e := evidence{information, slope, make([]float64, size), deviation * deviation, loss, true}
		curvature := e.bestPrior(&basis, smoothnesses(false, true), nil)
		curvature.AddSym(curvature, information)
		best, _ := solve(curvature, column(slope))
		if best.Scale(-1, best); sags(best.RawMatrix().Data) != wantsSag {
			t.Errorf("with an information of %g in the core, the force is %.2g", inner, best.RawMatrix().Data)
		}
	}
}

// With an information of one on each of ten coordinates, a prior of stiffness s leaves them 10/(1 + s) degrees of freedom.
func TestAStiffPriorIsWeakenedUntilItFreesTwoDegrees(t *testing.T) {
	for stiffness, want := range map[float64]float64{1000: 0.003, 1500: 0.001, 1e9: 0.003 / 27} {
		p := &Point{Objective: &Objective{Prior: ScaledIdentity(10, stiffness)}, Evaluation: &Evaluation{normal: ScaledIdentity(11, 1)}}
		p.coordinates = make([]float64, 10)
		if got := p.Freeing(0.003); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("a stiffness of %g gets a share of %g, want %g", stiffness, got, want)
		}
	}
}
