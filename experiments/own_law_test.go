package experiments

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// doubleWell oscillates so fast that the loss of whole trajectories has false minima.
const doubleWell = `[system]
potential = "a*r^4 - r^2"
particles = 4
[system.constants]
a = 0.25
[data]
trajectories = 50
[evaluation]
starts = 1
frames = 10
`

func TestAFormulaIsLearnedFromRandomStarts(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	file := testkit.WriteFile(t, "well.toml", doubleWell)
	for _, seed := range []string{"seed=1", "seed=100"} {
		clean := runAlone(t, file, seed, "mclnn.epochs=500")
		atMost(t, "force error", *metricsOf(clean).MCLNN.ForceError, 1e-3)
		atMost(t, "error of F(r)", forceError(clean.Model, func(r float64) float64 { return 2*r - r*r*r }), 1e-3)
		law := testkit.Must(clean.Model.ExplainAs("a*r^4 - b*r^2"))[0]
		testkit.Close(t, "constants", []float64{law.Constants["a"], law.Constants["b"]}, []float64{0.25, 1}, 1e-3)

		noisy := metricsOf(runAlone(t, file, seed, "data.noise=1e-3")).MCLNN
		atMost(t, "force error under noise, inside the training distances", *noisy.ForceErrorInside, 0.005)
		near(t, "loss over the noise's variance", noisy.TrainLoss/3e-6, 0.95, 0.05)
	}
}

func TestTwoKindsOfChargeGetALawForEachPair(t *testing.T) {
	t.Parallel()
	m := runAlone(t, "charges", "data.trajectories=30", "mclnn.epochs=200", "evaluation.starts=1").Model
	for kind, sign := range []float64{1, -1, 1} {
		coulomb := func(r float64) float64 { return sign * r * math.Pow(r*r+0.09, -1.5) }
		atMost(t, m.Design.Pairing.Name(kind), testkit.ForceError(m, kind, m.Training.Distances[kind].Histogram, coulomb), 0.01)
	}
}

func TestARingOfFiveSpringsRunsFifty(t *testing.T) {
	t.Parallel()
	larger := metricsOf(runAlone(t, "spring_ring", "data.trajectories=10", "mclnn.epochs=200", "evaluation.starts=1")).Larger
	if atMost(t, "MAE of L", larger.MAE.Lagrangian, 0.01); larger.Particles != 50 {
		t.Errorf("the larger ring has %d particles", larger.Particles)
	}
}

// only switches off all models but one, and gives that some keys.
func only(kind model.Kind, keys ...string) (set []string) {
	for _, other := range config.Kinds {
		set = append(set, string(other)+".enabled="+map[bool]string{true: "true", false: "false"}[other == kind])
	}
	for _, key := range keys {
		set = append(set, string(kind)+"."+key)
	}
	return set
}

func TestEachModelTrainsAloneWithEitherLossAndGoesOn(t *testing.T) {
	t.Parallel()
	for _, kind := range []model.Kind{model.MCLNN, model.Baseline, model.NeuralODE} {
		for _, loss := range []string{"trajectory", "acceleration"} {
			run := func(keys ...string) *Result {
				options := small(t.TempDir(), only(kind, append(keys, "loss="+loss, "keep=training")...)...)
				return testkit.Must(Run(context.Background(), "linear_spring", options))
			}
			untrained, trained := metricsOf(run("epochs=1")).Of(kind), run("epochs=60")
			all, warm := metricsOf(trained), metricsOf(run("epochs=1", "init="+trained.Folder)).Of(kind)
			atMost(t, string(kind)+": share of the "+loss+" loss that is left", all.Of(kind).TrainLoss/untrained.TrainLoss, 0.2)
			if !slices.Equal(all.Kinds(), []model.Kind{kind}) || warm.Loss != loss || warm.TrainLoss != all.Of(kind).TrainLoss {
				t.Errorf("the run has %v, and goes on as %+v", all.Kinds(), warm)
			}
		}
	}
}

func TestBaselinesTrainOnFilesInAnyUnits(t *testing.T) {
	t.Parallel()
	s := newScene(func(r float64) float64 { return 1 - r })
	s.frames, s.length, s.time = 300, 1e-6, 50
	set := []string{"baseline.enabled=true", "neural_ode.enabled=true", "baseline.epochs=400", "neural_ode.epochs=400"}
	r := fitFiles(t, s.file(t), set...)
	m := metricsOf(r)
	for kind, most := range map[model.Kind]float64{model.MCLNN: 0.01, model.Baseline: 0.5, model.NeuralODE: 0.5} {
		atMost(t, string(kind)+": held-out error over that of no force", m.Of(kind).HeldOut.Unexplained(), most)
		testkit.Must(model.Load(filepath.Join(r.Folder, string(kind)+".json")))
	}
	again := testkit.Must(Run(context.Background(), filepath.Join(r.Folder, "config.toml"), Options{Out: r.Folder, Resume: true}))
	if !strings.Contains(r.Summary, "Neural ODE") || again.Summary != r.Summary {
		t.Errorf("the summary is\n%s\nand after a resume\n%s", r.Summary, again.Summary)
	}
}
