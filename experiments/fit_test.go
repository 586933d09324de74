package experiments

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

func fitFiles(t *testing.T, files []string, set ...string) *Result {
	return testkit.Must(Fit(context.Background(), files, Options{Out: t.TempDir(), Set: set}))
}

// forceError is the relative RMS error over the distances in the data.
func forceError(m *model.Model, want func(r float64) float64) float64 {
	return testkit.ForceError(m, 0, m.Training.Distances[0].Histogram, want)
}

// forceLaw makes a potential of a force alone, which is all that motion needs.
type forceLaw func(r float64) float64

func (forceLaw) Energy(float64) float64          { return 0 }
func (f forceLaw) ForceOverR(r2 float64) float64 { return f(math.Sqrt(r2)) / math.Sqrt(r2) }

func quartic(r float64) float64 { return -2 * (r - 1) * (r - 1) * (r - 1) }

// A scene is the paper's three particles under some law, as a camera would see them.
type scene struct {
	law                 data.Law
	particles, frames   int
	length, time, noise float64
	masses              []float64
	hidden              func(frame, particle int) bool
	seed                uint64
}

func newScene(force forceLaw) scene {
	return scene{law: data.Law{Potentials: []data.Potential{force}}, particles: 3, frames: 400, length: 1, time: 1, hidden: func(int, int) bool { return false }}
}

func springStart() (*data.System, data.State) {
	s := testkit.Must(testkit.Must(config.Open("linear_spring")).Resolve()).System
	return s.Bodies(), s.State()
}

func (s scene) file(t *testing.T) []string {
	system, start := springStart()
	system.Masses, start.Q, start.V = system.Masses[:s.particles], start.Q[:3*s.particles], start.V[:3*s.particles]
	if s.masses != nil {
		system.Masses = s.masses
	}
	states, _, err := data.Record(testkit.Must(s.law.Start(system, start, 0.002)), s.frames, 50)
	var out strings.Builder
	out.WriteString("time,particle,x,y\n")
	rng := rand.New(rand.NewPCG(1+s.seed, 1))
	for frame, state := range testkit.Must(states, err) {
		for i := range s.particles {
			if !s.hidden(frame, i) {
				fmt.Fprintf(&out, "%g,%d,%g,%g\n", 0.1*s.time*float64(frame), i, s.length*(state.Q[3*i]+s.noise*rng.NormFloat64()), s.length*(state.Q[3*i+1]+s.noise*rng.NormFloat64()))
			}
		}
	}
	return []string{testkit.WriteFile(t, "tracks.csv", out.String())}
}

func TestFitGivesTheSameLawInAnyUnits(t *testing.T) {
	t.Parallel()
	for _, units := range [][2]float64{{1, 1}, {1e9, 1}, {1e-9, 1}, {1e-10, 1e-15}} {
		s := newScene(quartic)
		s.length, s.time = units[0], units[1]
		r := fitFiles(t, s.file(t), "mclnn.epochs=600")
		atMost(t, fmt.Sprint("force error in units ", units), forceError(r.Model, func(r float64) float64 { return quartic(r/s.length) * s.length / s.time / s.time }), 1e-3)
		hasLaw(t, metricsOf(r).Formulas[0], "½ k (r − r0)⁴", map[string]float64{"r0": s.length, "k": math.Pow(s.length*s.time, -2)})
	}
}

func TestFitCopesWithGapsAndSeveralFiles(t *testing.T) {
	t.Parallel()
	three, two := newScene(quartic), newScene(quartic)
	three.hidden = func(frame, particle int) bool { return frame%97 == 50 || (particle == 1 && frame > 200 && frame < 230) }
	two.particles, two.frames = 2, 100
	r := fitFiles(t, append(three.file(t), two.file(t)...), "mclnn.epochs=600")
	atMost(t, "force error", forceError(r.Model, quartic), 1e-3)
	if m := metricsOf(r); m.Data.LeftOut < 2*29 || m.Verdict.Grade != fit.Explained {
		t.Errorf("%d positions left out; verdict: %s", m.Data.LeftOut, m.Verdict.Text)
	}
	again := testkit.Must(Run(context.Background(), filepath.Join(r.Folder, "config.toml"), Options{Out: t.TempDir(), Workers: 1}))
	if !reflect.DeepEqual(again.Model, r.Model) {
		t.Error("the run's own config gives another model")
	}
}

func TestFitLearnsFrictionFromPositions(t *testing.T) {
	t.Parallel()
	s := newScene(quartic)
	s.law.Drag, s.frames = 0.05, 200
	m := fitFiles(t, s.file(t), "mclnn.friction=true", "mclnn.epochs=400").Model
	testkit.Close(t, "drag", testkit.Must(testkit.Must(graph.NewFunction(1, m.Weights, m.Design.Terms().Drag.Force)).At([]float64{0.4, 0.6})), []float64{0.02, 0.03}, 0.01)
}

func TestExplainAdmitsALawOutsideItsLibrary(t *testing.T) {
	t.Parallel()
	wavy := func(r float64) float64 { return -(r - 1) + 0.2*math.Sin(14*r) }
	r := fitFiles(t, newScene(wavy).file(t))
	atMost(t, "force error", forceError(r.Model, wavy), 1e-2)
	if e := testkit.Must(r.Model.Explain())[0]; e.Good || !strings.Contains(e.Doubt, "nothing in the library") {
		t.Errorf("explain offers %s", e.Formula)
	}
}

func TestRandomWalksGetNoLaw(t *testing.T) {
	t.Parallel()
	rng, content, q := rand.New(rand.NewPCG(1, 1)), "frame,particle,x,y\n", make([]float64, 10)
	for frame := range 300 {
		for i := range 5 {
			q[2*i], q[2*i+1] = q[2*i]+rng.NormFloat64(), q[2*i+1]+rng.NormFloat64()
			content += fmt.Sprintf("%d,%d,%g,%g\n", frame, i, q[2*i], q[2*i+1])
		}
	}
	r := fitFiles(t, []string{testkit.WriteFile(t, "walk.csv", content)}, "data.interval=1", "mclnn.epochs=300")
	if m := metricsOf(r); m.Verdict.Grade != fit.None || strings.Contains(r.Summary+testkit.ReadFile(t, r.Report), "V(r) =") || testkit.Must(r.Model.Explain())[0].Good {
		t.Errorf("a law was presented:\n%s", r.Summary)
	}
}

func TestFitRefusesWhatItCannotUse(t *testing.T) {
	t.Parallel()
	short, free := newScene(quartic), newScene(func(float64) float64 { return 0 })
	short.frames = 8
	for want, call := range map[string]struct{ files, set []string }{
		"too few frames":    {short.file(t), nil},
		"straight lines":    {free.file(t), nil},
		"in one unit":       {newScene(quartic).file(t), []string{"data.box=[6, 6]", "mclnn.cutoff=61"}},
		"within the cutoff": {newScene(quartic).file(t), []string{"mclnn.cutoff=0.01"}},
	} {
		_, err := Fit(context.Background(), call.files, Options{Out: t.TempDir(), Set: call.set})
		testkit.BadInput(t, err, "tracks.csv", want)
	}
}

func TestPublicSpringsAndPlanets(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]float64{"spring_positions.csv": 3.6e-5, "spring_noisy.csv": 5.2e-4} {
		atMost(t, name+" force error", forceError(fitFiles(t, []string{testkit.PublicFile(t, name)}).Model, quartic), limit)
	}
	planets := fitFiles(t, []string{testkit.PublicFile(t, "solar_system.csv")}, "mclnn.coupling=mass")
	hasLaw(t, metricsOf(planets).Formulas[0], "−G/r", map[string]float64{"G": 2.95912e-4})
}

// LAMMPS took ten steps between its frames. Any other number leaves twenty times as much.
func TestPublicLiquidIsFittedWithItsOwnStep(t *testing.T) {
	t.Parallel()
	r := fitFiles(t, []string{testkit.PublicFile(t, "lj_liquid.lammpstrj")}, "data.interval=0.02", "mclnn.cutoff=2.5")
	near(t, "steps", float64(r.Model.Training.Steps), 10, 0)
	atMost(t, "share left", metricsOf(r).Verdict.Unexplained, 3e-5)
}

func TestFitLearnsFromOneCollision(t *testing.T) {
	t.Parallel()
	soft := func(r float64) float64 { return 3 * max(0, 2-r) * max(0, 2-r) }
	s := newScene(soft)
	s.frames = 100
	r := fitFiles(t, s.file(t), "mclnn.cutoff=2")
	atMost(t, "force error", forceError(r.Model, soft), 1e-2)
	if v := metricsOf(r).Verdict; v.Grade != fit.Explained || !strings.Contains(v.Text, "cannot test it") {
		t.Error(v.Text)
	}
}

func TestFitSeesThroughHeavyNoise(t *testing.T) {
	t.Parallel()
	spring := func(r float64) float64 { return 1 - r }
	s := newScene(spring)
	s.frames, s.noise = 1000, 0.05
	r := fitFiles(t, s.file(t))
	atMost(t, "force error", forceError(r.Model, spring), 0.05)
	m := metricsOf(r)
	testkit.Close(t, "noise", []float64{m.Data.Noise}, []float64{s.noise}, 0.05)
	if m.Verdict.Grade != fit.Explained {
		t.Error(m.Verdict.Text)
	}
}

func TestAutoEndsInAConfigThatRepeatsItsFit(t *testing.T) {
	t.Parallel()
	file := testkit.PublicFile(t, "../faults/hooked_spring.csv")
	r := fitFiles(t, []string{file}, "mclnn.auto=true")
	stored := testkit.ReadFile(t, r.Folder, "config.toml")
	if !strings.Contains(r.Summary, "--set mclnn.fixed=auto --external uniform in place of --auto") || strings.Contains(stored, "\nauto") {
		t.Error(r.Summary, stored)
	}
	again := testkit.Must(Run(context.Background(), filepath.Join(r.Folder, "config.toml"), Options{Out: t.TempDir()}))
	testkit.Close(t, "the weights", again.Model.Weights, r.Model.Weights, 0)
	if findings := metricsOf(again).Verdict.Findings; findings[0].Kind != "fits" {
		t.Error(findings)
	}
}
