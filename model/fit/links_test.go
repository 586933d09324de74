package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// swing films a double pendulum with the masses 1 and 0.5, which the recording does not tell.
func swing(change func(*data.Law), noise float64, seed uint64) *data.Recording {
	law := data.Law{Potentials: []data.Potential{data.Spring{Power: 2}}, Field: [3]float64{0, -10}}
	law.Linkage = data.Linkage{Links: [][2]string{{"0", "1"}, {"1", "2"}}, Fixed: []string{"0"}}
	change(&law)
	start := data.State{Q: []float64{0, 0, 0, 0.8, -0.6, 0, 1.7, -0.6, 0}, V: make([]float64, 9)}
	states, _, err := data.Record(testkit.Must(law.Start(&data.System{Masses: []float64{1, 1, 0.5}}, start, 2e-4)), 300, 100)
	rng := rand.New(rand.NewPCG(seed, 1))
	for k := range testkit.Must(states, err) {
		states[k].V = nil
		for i := range 6 {
			states[k].Q[i/2*3+i%2] += noise * rng.NormFloat64()
		}
	}
	return data.Trajectory{System: &data.System{Masses: []float64{1, 1, 1}}, Interval: 0.02, Frames: states}.Recording()
}

var (
	underGravity = model.Design{External: model.External{Kind: "uniform"}}
	findingLinks = Options{FindLinks: true, FindFixed: true, LearnMasses: true}
)

func TestAPendulumIsWeighedWithinItsErrors(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		r := solve(underGravity, findingLinks, swing(func(*data.Law) {}, 1e-3, seed))
		if found := fmt.Sprint(r.Model.Design.Linkage); found != "{[[0 1] [1 2]] [0] <nil>}" || r.Verdict.Grade != Explained || hasPairForce(r.Model) {
			t.Fatal(found, r.Verdict.Text)
		}
		testkit.Close(t, "lengths", r.Model.Training.LinkLengths, []float64{1, 0.9}, 1e-3)
		for want, got := range map[float64]model.Measurement{0.5: r.Model.Masses()["2"], -10: r.Model.Fields()[0].G[1]} {
			if !(math.Abs(*got.Value-want) < 2*got.StandardError && got.StandardError < 0.01*math.Abs(want)) {
				t.Errorf("seed %d: %v, want %g", seed, got, want)
			}
		}
	}
}

func TestAPairForceIsLearnedBesideLinks(t *testing.T) {
	t.Parallel()
	spring := data.Spring{K: 3, Rest: 1, Power: 2}
	r := solve(underGravity, findingLinks, swing(func(l *data.Law) { l.Potentials[0] = spring }, 0, 0))
	truth := func(r float64) float64 { return spring.ForceOverR(r*r) * r }
	if miss := testkit.ForceError(r.Model, 0, r.Model.Training.Distances[0].Histogram, truth); !(miss < 1e-3) {
		t.Errorf("force error %g: %s", miss, r.Verdict.Text)
	}
}

func TestWhatAPendulumLacksIsSuggested(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	plain := solve(model.Design{}, Options{}, swing(func(*data.Law) {}, 1e-4, 0))
	if !slices.Equal(plain.Verdict.Suggestions, []string{"links", "field uniform", "masses"}) {
		t.Error(plain.Verdict.Text)
	}
	short := underGravity
	short.Linkage = data.Linkage{Links: [][2]string{{"0", "1"}}, Fixed: []string{"0"}}
	if v := solve(short, Options{}, swing(func(*data.Law) {}, 1e-3, 0)).Verdict; !slices.Equal(v.Suggestions, []string{"links"}) {
		t.Error(v.Text)
	}
	damped := solve(underGravity, findingLinks, swing(func(l *data.Law) { l.Drag = 0.1 }, 1e-3, 0))
	if !slices.Equal(damped.Verdict.Suggestions, []string{"friction"}) || damped.Verdict.Grade != Partial {
		t.Error(damped.Verdict.Text)
	}
}

func TestLinksThatTheDataRuleOut(t *testing.T) {
	pendulum, listed := []*data.Recording{swing(func(*data.Law) {}, 0, 0)}, underGravity
	listed.Linkage.Links = [][2]string{{"0", "2"}}
	if warnings := testkit.Must(Prepare(pendulum, listed, Options{})).Survey().Warnings; len(warnings) != 1 {
		t.Errorf("a link that stretches gives the warnings %q", warnings)
	}
	_, err := Prepare([]*data.Recording{nil}, model.Design{}, Options{FindTopology: true})
	testkit.BadInput(t, err, "recording 0")
	springs := film(data.Law{Potentials: []data.Potential{data.Spring{K: 1, Rest: 1, Power: 2}}}, 100, 0)
	_, err = Prepare([]*data.Recording{springs}, model.Design{}, findingLinks)
	testkit.BadInput(t, err, "no two particles keep their distance")
}

// loneBob films a pendulum of length 1.5 about the point (1, 2), which the recording lacks.
func loneBob(amplitude, noise float64, seed uint64) *data.Recording {
	law := data.Law{Potentials: []data.Potential{data.Spring{Power: 2}}, Field: [3]float64{0, -10}}
	law.Linkage = data.Linkage{Links: [][2]string{{"0", "1"}}, Fixed: []string{"1"}}
	start := data.State{Q: []float64{1 + 1.5*math.Sin(amplitude), 2 - 1.5*math.Cos(amplitude), 0, 1, 2, 0}, V: make([]float64, 6)}
	states, _, err := data.Record(testkit.Must(law.Start(&data.System{Masses: []float64{1, 1}}, start, 1e-3)), 600, 40)
	rng := rand.New(rand.NewPCG(seed, 2))
	for k, s := range testkit.Must(states, err) {
		states[k] = data.State{Q: []float64{s.Q[0] + noise*rng.NormFloat64(), s.Q[1] + noise*rng.NormFloat64(), 0}}
	}
	return data.Trajectory{System: &data.System{Masses: []float64{1}}, Interval: 0.04, Frames: states}.Recording()
}

func TestAnUnseenPivotIsFittedWithTheLaw(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		film := loneBob(0.25, 2e-3, seed)
		m := solve(underGravity, Options{FindLinks: true, FindFixed: true}, film).Model
		g, place, errors := m.Fields()[0].G[1], m.Design.Linkage.Pivot, m.Training.PivotErrors
		isWithin := func(miss, deviation, most float64) bool { return math.Abs(miss) < 3*deviation && deviation < most }
		if !isWithin(*g.Value+10, g.StandardError, 0.2) || !isWithin(place[0]-1, errors[0], 0.01) || !isWithin(place[1]-2, errors[1], 0.03) {
			t.Errorf("seed %d: g = %v, about %v ± %v", seed, g, place, errors)
		}
		if joined := testkit.Must(data.Join(m.Facts(), film))[0]; !slices.Equal(joined.Frames[9].Q[3:], place[:]) {
			t.Errorf("a file of the bob alone gets the positions %v", joined.Frames[9].Q)
		}
	}
}
