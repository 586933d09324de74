package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// kickedPendulum films one of length 1 under g = 2, with kT, the friction and D all 1. It is simulated in its angle, with no link.
func kickedPendulum(motion model.Motion, interval float64, frames int) *data.Recording {
	const g, steps = 2, 20
	rng, h := rand.New(rand.NewPCG(3, 1)), interval/steps
	var angle, rate float64
	film := data.Trajectory{System: &data.System{Masses: []float64{1, 1}}, Interval: interval}
	for range frames {
		film.Frames = append(film.Frames, data.State{Q: []float64{0, 0, 0, math.Sin(angle), -math.Cos(angle), 0}})
		for range steps {
			push := -g*math.Sin(angle)*h + math.Sqrt(2*h)*rng.NormFloat64()
			if motion == model.Brownian {
				angle += push
			} else {
				rate += push - rate*h
				angle += rate * h
			}
		}
	}
	return film.Recording()
}

func TestAPendulumInAHeatBath(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for motion, interval := range map[model.Motion]float64{model.Brownian: 0.02, model.Langevin: 0.1} {
		film := kickedPendulum(motion, interval, 20_000)
		r := solve(underGravity, Options{Motion: motion, FindLinks: true, FindFixed: true}, film)
		if r.Verdict.Grade != Explained {
			t.Fatal(r.Verdict.Text)
		}
		bath := bath{Thermal: *r.Model.Training.Thermal}
		for name, value := range bath.constants() {
			testkit.Close(t, string(motion)+" "+name, []float64{value}, []float64{1}, 0.06)
		}

		// By Boltzmann's law, the mean of cos θ is I₁(2)/I₀(2).
		const frames, boltzmann = 20_000, 0.69777
		start, depth := data.State{Q: film.Frames[0].Q, V: make([]float64, 6)}, 0.0
		drift := testkit.Must(r.Model.Simulate(context.Background(), film.System, start, model.SimulateOptions{Frames: frames, Dt: interval},
			func(_ float64, state data.State) error { depth -= state.Q[4] / frames; return nil }))
		testkit.Close(t, string(motion)+" depth", []float64{depth}, []float64{boltzmann}, 0.05)
		if !(drift.Lengths < 1e-10) {
			t.Errorf("%s: the link stretches by %g", motion, drift.Lengths)
		}
	}
}

func TestLinksShowInBrownianKicks(t *testing.T) {
	t.Parallel()
	v := solve(underGravity, Options{Motion: model.Brownian}, kickedPendulum(model.Brownian, 0.02, 2000)).Verdict
	if !slices.Equal(v.Suggestions, []string{"links"}) {
		t.Error(v.Text)
	}
}

// A file's forces may hold those of the links, or not.
func TestForcesBesideLinks(t *testing.T) {
	t.Parallel()
	for _, tension := range []float64{0, 5} {
		film := kickedPendulum(model.Langevin, 0.5, 200)
		for k, f := range film.Frames {
			film.Frames[k].Forces = []float64{0, 0, 0, -tension * f.Q[3], -2 - tension*f.Q[4], 0}
		}
		r := solve(underGravity, Options{Forces: true, FindLinks: true, FindFixed: true}, film)
		level := data.State{Q: []float64{0, 0, 0, 1, 0, 0}, V: make([]float64, 6)}
		testkit.Close(t, "g", []float64{testkit.Must(r.Model.Accelerations(film.System, level))[0][4]}, []float64{-2}, 1e-4)
	}
}

func TestAPendulumInAHeatBathNeedsNoTrackedPivot(t *testing.T) {
	t.Parallel()
	bob := data.Trajectory{System: &data.System{Masses: []float64{1}}, Interval: 0.1}
	for _, f := range kickedPendulum(model.Langevin, bob.Interval, 3000).Frames {
		bob.Frames = append(bob.Frames, data.State{Q: f.Q[3:]})
	}
	r := solve(underGravity, Options{Motion: model.Langevin, FindLinks: true, FindFixed: true}, bob.Recording())
	if pivot := r.Model.Design.Linkage.Pivot; !(math.Hypot(pivot[0], pivot[1]) < 1e-6) {
		t.Errorf("the pivot is at %v", pivot)
	}
	testkit.Close(t, "kT", []float64{r.Model.Training.Thermal.Temperature}, []float64{1}, 0.15)
}
