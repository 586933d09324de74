package sites

import (
	"errors"
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/data"
)

type unlinked struct{ Accelerator }

func (unlinked) Linkage() *Linkage { return nil }

func TestLastStepReportsDivergence(t *testing.T) {
	for acceleration, want := range map[float64]error{1: nil, math.Inf(1): data.ErrDiverged} {
		m := Motion{Q: []float64{0, 0, 0}, V: []float64{0, 0, 0}, A: []float64{acceleration, 0, 0}}
		if err := m.LastStep(unlinked{}, 0.1); !errors.Is(err, want) {
			t.Errorf("an acceleration of %g gives %v, want %v", acceleration, err, want)
		}
	}
}
