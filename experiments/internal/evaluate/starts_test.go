package evaluate

import (
	"encoding/json"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestRunsFromManyStartsAreSummedUp(t *testing.T) {
	// Two particles are 2 apart. A model has them off by drift in each frame, at the given speed.
	rollout := func(frames int, drift, speed, lagrangian float64) (r Rollout) {
		for k := range frames {
			off := drift * float64(k)
			r.States = append(r.States, data.State{Q: []float64{off, 0, 0, 2 + off, 0, 0}, V: []float64{speed, 0, 0, 0, 0, 0}})
			r.Observed = append(r.Observed, data.Observables{Lagrangian: lagrangian})
		}
		return r
	}
	failed := rollout(1, 0, 1, 0)
	failed.Failure = "diverged"
	c := Comparison{law: noForce, System: &data.System{Masses: []float64{1, 1}}, Truth: rollout(5, 0, 1, 0), Models: []Rollout{
		rollout(5, 0.049, 3.1, 1), rollout(5, 0.051, 1, 2), rollout(5, 0.11, 3.2, 4), failed,
	}}
	var runs []Run
	for i := range c.Models {
		runs = append(runs, c.run(i))
	}
	s := sumUpRuns(runs, 0.5)
	got := string(testkit.Must(json.Marshal([]any{s.Count, s.Duration, s.Diverged, s.Departed, s.DepartureTime, s.MAE.Lagrangian})))
	if want := `[4,2,0.5,0.75,{"median":1.5,"min":0.5},{"median":3,"min":1}]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestASingleParticleCanLeaveTheTruth(t *testing.T) {
	path := func(x ...float64) (r Rollout) {
		for _, x := range x {
			r.States, r.Observed = append(r.States, data.State{Q: []float64{x, 0, 0}, V: make([]float64, 3)}), append(r.Observed, data.Observables{})
		}
		return r
	}
	c := Comparison{law: noForce, System: &data.System{Masses: []float64{1}}, Truth: path(1, 5, 1, 1), Models: []Rollout{path(1, 5, 2, 4)}}
	testkit.Close(t, "distances", c.run(0).Distances, []float64{0, 0, 0.5, 1.5}, 1e-15)
}
