package fit

import (
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

func TestAnEncounterIsCloseIfThePairMovesFurtherThanItIsApart(t *testing.T) {
	for step, want := range map[float64]bool{0.9: false, 1.1: true} {
		w := &leastsq.Window{System: &data.System{Masses: []float64{1, 1}}}
		const shared = 50 // motion of both, which counts for nothing
		w.Frames = []leastsq.Frame{
			{Observed: []float64{0, 0, 0, 1, 0, 0}},
			{Observed: []float64{shared, 0, 0, shared + 1, step, 0}},
		}
		if got := hasCloseEncounter(w); got != want {
			t.Errorf("a step of %g at a distance of 1 is swift: %t", step, got)
		}
	}
}
