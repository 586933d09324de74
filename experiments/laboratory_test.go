package experiments

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

func values(measurements ...model.Measurement) (all []float64) {
	for _, m := range measurements {
		all = append(all, *m.Value)
	}
	return all
}

func trapped() scene {
	s := newScene(quartic)
	s.law.Field, s.law.Trap, s.masses, s.noise = [3]float64{0.2, -0.3}, [3]float64{0.4, 0.9}, []float64{0.5, 1, 0.8}, 1e-4
	return s
}

func TestFitFindsATrapAndMassesWithinTheirErrors(t *testing.T) {
	t.Parallel()
	files := trapped().file(t)
	r := fitFiles(t, files, "mclnn.external=harmonic", "mclnn.learn_masses=true")
	m, metrics := testkit.Must(model.Load(r.Folder)), metricsOf(r)
	uncertainty := testkit.Must(m.ForceUncertainty())
	atMost(t, "uncertainty", uncertainty, 0.02)
	atMost(t, "force error in standard errors", forceError(m, quartic)/uncertainty, 2)
	field := metrics.External[0]
	want := []float64{0.5, -1.0 / 3, math.Sqrt(0.4), math.Sqrt(0.9), 0.5, 0.8}
	for i, got := range slices.Concat(field.Centre, field.Frequencies, []model.Measurement{metrics.Masses["0"], metrics.Masses["2"]}) {
		atMost(t, fmt.Sprint("error of ", got, " in standard errors"), math.Abs(*got.Value-want[i])/got.StandardError, 4)
		atMost(t, "standard error", got.StandardError, 1e-3)
	}
	atMost(t, "the engines' difference", metrics.MCLNN.EngineCheck.Difference, 1e-6*metrics.MCLNN.EngineCheck.Graph)

	start := testkit.Must(ReadStart(m, files[0], data.ReadOptions{}))
	testkit.Close(t, "masses", start.System.Masses, []float64{0.5, 1, 0.8}, 1e-3)
	ignore := func(float64, data.State) error { return nil }
	drift := testkit.Must(m.Simulate(context.Background(), start.System, start.State, model.SimulateOptions{Frames: 20}, ignore))
	if drift.Energy > 1e-3 || drift.LinearMomentum < 0.1 || drift.Unconserved.LinearMomentum == "" || drift.Unconserved.Energy != "" {
		t.Errorf("%+v", drift)
	}

	path := filepath.Join(t.TempDir(), "law.csv")
	_, err := m.Export(path, model.ExportOptions{Format: "csv"})
	testkit.BadInput(t, err, "a field from outside", "--term pair")
	testkit.Must(m.Export(path, model.ExportOptions{Format: "csv", Term: "pair"}))
}

func TestGivenMassesSetTheScale(t *testing.T) {
	t.Parallel()
	s := trapped()
	s.law.Field, s.law.Trap = [3]float64{}, [3]float64{}
	r := fitFiles(t, s.file(t), "mclnn.learn_masses=true", "data.masses={0 = 5}")
	masses := metricsOf(r).Masses
	testkit.Close(t, "masses", values(masses["0"], masses["1"], masses["2"]), []float64{5, 10, 8}, 1e-3)
	atMost(t, "force error", forceError(r.Model, func(r float64) float64 { return 10 * quartic(r) }), 1e-3)
}

func TestAMassThatNothingPullsOnIsUnknown(t *testing.T) {
	t.Parallel()
	s := newScene(func(r float64) float64 { return 1 - r })
	s.law.Pairing.Bonds, s.masses, s.noise = [][2]int{{0, 1}}, []float64{0.5, 1, 0.8}, 1e-4
	r := fitFiles(t, s.file(t), "mclnn.learn_masses=true", "mclnn.bonds=[[0, 1]]")
	masses := metricsOf(r).Masses
	if masses["2"].Value != nil || !strings.Contains(r.Summary, "2: the data cannot tell") {
		t.Fatal(r.Summary)
	}
	testkit.Close(t, "masses", values(masses["0"], masses["1"]), []float64{0.5, 1}, 1e-3)
}

func TestFieldsAndMassesCombineWithFriction(t *testing.T) {
	t.Parallel()
	s := trapped()
	s.law.Drag, s.frames, s.noise = 0.05, 150, 1e-4
	m := fitFiles(t, s.file(t), "mclnn.external=harmonic", "mclnn.learn_masses=true", "mclnn.friction=true", "mclnn.hidden=[6, 6]", "mclnn.epochs=30").Model
	testkit.Close(t, "masses", values(m.Masses()["0"], m.Masses()["2"]), []float64{0.5, 0.8}, 0.02)
	testkit.Close(t, "drag", testkit.Must(testkit.Must(graph.NewFunction(1, m.Weights, m.Design.Terms().Drag.Force)).At([]float64{0.5})), []float64{0.025}, 0.1)
}

func TestANetworkLearnsAFieldThatIsNotGiven(t *testing.T) {
	t.Parallel()
	spring := func(r float64) float64 { return 1 - r }
	s := newScene(spring)
	s.law.Trap, s.frames = [3]float64{0.1, 0.3}, 200
	r := fitFiles(t, s.file(t), "mclnn.external=network", "mclnn.hidden=[6]", "mclnn.epochs=5")
	atMost(t, "force error", forceError(r.Model, spring), 0.01)
}

func TestGeneratedFieldsAndMasses(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"extensions/external", "extensions/masses"} {
		m := metricsOf(runAlone(t, name))
		atMost(t, name+": force error", *m.MCLNN.ForceError, 1e-5)
		atMost(t, name+": error of L with more particles", m.Larger.MAE.Lagrangian, 1e-2)
	}
}

func TestTheDiagnosisNamesTheCause(t *testing.T) {
	t.Parallel()
	for want, change := range map[string]func(*scene){
		"":                                   func(*scene) {},
		"--external uniform":                 func(s *scene) { s.law.Field[1] = -0.1 },
		"--learn-masses":                     func(s *scene) { s.masses = []float64{0.5, 1, 0.8} },
		"--set mclnn.friction=true":          func(s *scene) { s.law.Drag = 0.1 },
		"--external harmonic --learn-masses": func(s *scene) { *s = trapped() },
	} {
		s := newScene(quartic)
		change(&s)
		s.frames = 150
		if v := metricsOf(fitFiles(t, s.file(t))).Verdict; strings.Join(v.Suggestions, " ") != want || !strings.Contains(v.Text, want) {
			t.Errorf("want %q: %s", want, v.Text)
		}
	}
}

func TestARigidLinkIsNamed(t *testing.T) {
	t.Parallel()
	rows := "time,particle,x,y\n"
	for frame := range 200 {
		a, b := 0.8*math.Sin(0.1*float64(frame)), 1.1*math.Sin(0.17*float64(frame))
		x, y := math.Sin(a), -math.Cos(a)
		rows += fmt.Sprintf("%d,upper,%g,%g\n%[1]d,lower,%[4]g,%[5]g\n", frame, x, y, x+math.Sin(b), y-math.Cos(b))
	}
	if r := fitFiles(t, []string{testkit.WriteFile(t, "pendulum.csv", rows)}); !strings.Contains(r.Summary, "Try --links auto") {
		t.Error(r.Summary)
	}
}

func TestPublicLaboratoryData(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	lab := func(name string, set ...string) *evaluate.Metrics {
		return metricsOf(fitFiles(t, []string{testkit.PublicFile(t, name)}, set...))
	}
	trap := lab("lab/trap.csv", "mclnn.external=harmonic")
	hasLaw(t, trap.Formulas[0], "A exp(−r/lambda)/r", map[string]float64{"A": 1, "lambda": 1.5})
	testkit.Close(t, "trap", values(trap.External[0].Stiffness...), []float64{0.5, 0.7, 1}, 2e-3)
	testkit.Close(t, "g", values(lab("lab/falling.csv", "mclnn.external=uniform").External[0].G...), []float64{0, 0, -1}, 1e-3)

	planets := lab("horizons", "mclnn.coupling=mass", "mclnn.learn_masses=true")
	hasLaw(t, planets.Formulas[0], "−G/r", map[string]float64{"G": 1.32712e11})
	for name, mass := range map[string]float64{
		"Mercury": 1.6601e-7, "Venus": 2.4478e-6, "Earth": 3.0035e-6, "Moon": 3.6943e-8, "Mars": 3.2272e-7,
		"Jupiter": 9.5459e-4, "Saturn": 2.8582e-4, "Uranus": 4.3658e-5, "Neptune": 5.1503e-5,
	} {
		testkit.Close(t, name, values(planets.Masses[name]), []float64{mass}, 5e-3)
		atMost(t, name+"'s error in standard errors", math.Abs(*planets.Masses[name].Value-mass)/planets.Masses[name].StandardError, 3)
	}

	carts := lab("lab/air_track.csv", "mclnn.external=harmonic", "mclnn.learn_masses=true", "data.own_types=true")
	if spring := carts.Formulas[1]; carts.Verdict.Grade != fit.Explained || spring.Form != "½ k (r − r0)²" || !spring.Good {
		t.Errorf("%s\n%s", carts.Verdict.Text, spring.Formula)
	}
	for _, c := range []struct {
		*evaluate.Metrics
		want string
	}{
		{carts, ""},
		{lab("lab/air_track.csv"), "--external harmonic --learn-masses"},
		{lab("lab/gliders_1.csv"), "--learn-masses"},
		{lab("lab/gliders_1.csv", "mclnn.learn_masses=true"), ""},
	} {
		if strings.Join(c.Verdict.Suggestions, " ") != c.want {
			t.Errorf("want the suggestions %q: %s", c.want, c.Verdict.Text)
		}
	}
}
