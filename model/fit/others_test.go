package fit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func hasPairForce(m *model.Model) bool {
	_, forces, err := m.PairLaw(0, []float64{0.5, 1, 1.5})
	return floats.Norm(testkit.Must(forces, err), 1) > 0
}

func TestBesideAKnownFormulaOnlyTheRestIsLearned(t *testing.T) {
	for formula, rest := range map[string]float64{"0.5*(r - 1)^2": 0, "0.45*(r - 1)^2": 0.1} {
		t.Run(formula, func(t *testing.T) {
			t.Parallel()
			result := solve(model.Design{Known: model.Known{Formula: formula}}, Options{}, film(springs, 300, 1e-4))
			v, e := result.Verdict, testkit.Must(result.Model.Explain())[0]
			if v.Grade != Explained || strings.Contains(v.Text, "no force between pairs") != (rest == 0) || hasPairForce(result.Model) != (rest > 0) {
				t.Error(v.Text)
			}
			if math.Abs(e.Constants["k"]-rest) > 1e-3 {
				t.Errorf("the rest is %s", e.Formula)
			}
		})
	}
}

func TestParticlesInATrapHaveAPairForceOnlyIfOneShows(t *testing.T) {
	for _, k := range []float64{0, 0.01} {
		law := data.Law{Potentials: []data.Potential{data.Spring{K: k, Rest: 1, Power: 2}}, Trap: [3]float64{1, 2, 1.5}}
		result := solve(model.Design{External: model.External{Kind: "harmonic"}}, Options{}, film(law, 300, 1e-4))
		if miss := forceError(result.Model, law, film(law, 20, 0)); hasPairForce(result.Model) != (k > 0) || !(miss < 1e-3) {
			t.Errorf("with k = %g the force is off by %.2g. %s", k, miss, result.Verdict.Text)
		}
	}
}

func TestOneParticleShowsItsField(t *testing.T) {
	t.Parallel()
	swing := data.Trajectory{System: &data.System{Masses: []float64{2}}, Interval: 0.1}
	for k := range 200 {
		swing.Frames = append(swing.Frames, data.State{Q: []float64{math.Cos(0.1 * float64(k)), 2 + math.Sin(0.14*float64(k)), 0}})
	}
	result := solve(model.Design{External: model.External{Kind: "harmonic"}}, Options{}, swing.Recording())
	frequencies := result.Model.Fields()[0].Frequencies
	testkit.Close(t, "frequencies", []float64{*frequencies[0].Value, *frequencies[1].Value}, []float64{1, 1.4}, 1e-4)
	_, err := Prepare([]*data.Recording{swing.Recording()}, model.Design{}, Options{})
	testkit.BadInput(t, err, "--external harmonic")
}

func TestABodyAtRestIsPinnedOrTheOriginAsTheMotionShows(t *testing.T) {
	gravity := data.Law{Pairing: data.Pairing{MassCoupled: true}, Potentials: []data.Potential{data.Gravity{G: 1}}}
	for _, isPinned := range []bool{true, false} {
		orbit := data.Trajectory{System: &data.System{Masses: []float64{1, 0.05, 0.03}}, Interval: 0.1}
		state := data.State{Q: []float64{0, 0, 0, 1, 0, 0, -2.5, 0, 0}, V: []float64{0, 0, 0, 0, 1.1, 0, 0, -0.6, 0}}
		for step := range 30_000 {
			if floats.AddScaled(state.V, 0.001, gravity.Accelerations(orbit.System, state)); isPinned {
				clear(state.V[:3])
			}
			if floats.AddScaled(state.Q, 0.001, state.V); step%100 == 0 {
				orbit.Frames = append(orbit.Frames, data.State{Q: floats.SubTo(make([]float64, 9), state.Q, slices.Repeat(state.Q[:3], 3))})
			}
		}
		p := testkit.Must(Prepare([]*data.Recording{orbit.Recording()}, model.Design{Pairing: gravity.Pairing}, Options{}))
		if notes := strings.Join(p.Survey().Notes, "\n"); strings.Contains(notes, "relative to body 0") == isPinned {
			t.Errorf("pinned is %v, and the notes are %q", isPinned, notes)
		}
	}
}
