package evaluate

import (
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

var noForce = &data.Law{Potentials: []data.Potential{data.Spring{Power: 2}}}

func TestRolloutErrorsAreGeometricMeans(t *testing.T) {
	// The true particle is at 3, with a speed of 4 and so an energy of 8. A model has all that times a factor in each frame.
	scaled := func(factors ...float64) (r Rollout) {
		for _, f := range factors {
			r.States = append(r.States, data.State{Q: []float64{3 * f, 0, 0}, V: []float64{4 * f, 0, 0}})
			r.Observed = append(r.Observed, data.Observables{Hamiltonian: 8})
		}
		return r
	}
	c := Comparison{law: noForce, System: &data.System{Masses: []float64{1}}, Truth: scaled(1, 1, 1)}
	c.Models = []Rollout{scaled(1, 2, 3), scaled(1, 2), scaled(1, 1, 1)}
	of := func(i int) Rollouts { return sumUpRollouts([]Run{{Errors: c.frameErrors(i)}}) }

	whole := of(0)
	want := []float64{math.Sqrt(1.0 / 3 / 2), math.Sqrt(0.6 * 0.8), math.Sqrt(1.0 / 3 / 2), (24*24 + 64*64) / 2}
	testkit.Close(t, "errors", []float64{*whole.RolloutError, *whole.EnergyError, *whole.StateError}, want[:3], 1e-12)
	testkit.Close(t, "squared error", []float64{*whole.EnergyMSE}, want[3:], 1e-12)
	if failed := of(1); failed.EnergyMSE != nil || !(math.Abs(*failed.RolloutError-math.Sqrt(1.0/3)) < 1e-12) {
		t.Errorf("a run that fails has the errors %v and %v", *failed.RolloutError, failed.EnergyMSE)
	}
	testkit.Close(t, "an exact run", []float64{*of(2).RolloutError}, []float64{leastError}, 1e-12)
}
