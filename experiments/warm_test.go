package experiments

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

var trainedSpring = filepath.Join(testkit.Root(), "model", "testdata", "linear_spring.json")

func TestASweepGoesOnFromATrainedModel(t *testing.T) {
	t.Parallel()
	starts := "sweep.mclnn.init=" + text.Literal([]string{"", trainedSpring})
	options := small(t.TempDir(), starts, "mclnn.epochs=1", "data.jitter=0.01", "baseline.enabled=false")
	testkit.Must(Sweep(context.Background(), "linear_spring", SweepOptions{Options: options}))
	cold, warm := filepath.Join(options.Out, "cell-0001"), filepath.Join(options.Out, "cell-0002")
	if !slices.Equal(testkit.Must(model.Load(warm)).Weights, testkit.Must(model.Load(trainedSpring)).Weights) {
		t.Error("the first epoch did not have the trained weights")
	}
	atMost(t, "warm over cold loss", metricsOf(&Result{Folder: warm}).MCLNN.TrainLoss/metricsOf(&Result{Folder: cold}).MCLNN.TrainLoss, 1e-4)
}

func TestAFitGoesOnFromATrainedModel(t *testing.T) {
	t.Parallel()
	old, fresh := newScene(quartic), newScene(func(r float64) float64 { return 1.02 * quartic(r) })
	fresh.frames, fresh.noise = 200, 1e-4
	first := fitFiles(t, old.file(t), "seed=1")
	cold, warm := fitFiles(t, fresh.file(t)).Model, fitFiles(t, fresh.file(t), "mclnn.init="+first.Folder).Model
	atMost(t, "force error", forceError(warm, func(r float64) float64 { return 1.02 * quartic(r) }), 2e-3)
	moved := func(m *model.Model) float64 { return floats.Distance(m.Weights, first.Model.Weights, 2) }
	atMost(t, "change of the weights, over that of a cold start", moved(warm)/moved(cold), 0.1)
	if warm.Design.Scales != first.Model.Design.Scales {
		t.Errorf("the scales are %v", warm.Design.Scales)
	}
}

func TestAModelThatDoesNotFitIsRefusedWithTheDifference(t *testing.T) {
	t.Parallel()
	run := func(out, initial string, set ...string) error {
		_, err := Run(context.Background(), "linear_spring", small(out, append(set, "mclnn.init="+initial)...))
		return err
	}
	testkit.BadInput(t, run(t.TempDir(), trainedSpring, "mclnn.hidden=[4]", "mclnn.friction=true"),
		"linear_spring.json", "mclnn.hidden = [10, 10], and the config [4]", `the dissipation = "", and the config "particles(R(v2))"`)
	testkit.BadInput(t, run(t.TempDir(), filepath.Join("testdata", "v1", "run", "baseline.json")), `kind = "baseline"`)
	testkit.BadInput(t, run(t.TempDir(), "Absent"), "mclnn.init", "Absent does not exist")

	out, copied := t.TempDir(), testkit.WriteFile(t, "model.json", testkit.ReadFile(t, trainedSpring))
	testkit.Must(0, run(out, copied))
	testkit.BadInput(t, run(out, out), "in the output folder")
	other := testkit.Must(model.Load(copied))
	other.Weights[0] += 1e-9
	testkit.Must(0, other.Save(copied))
	testkit.BadInput(t, run(out, copied, "mclnn.epochs=50"), "mclnn.init has changed")

	grid := SweepOptions{Options: small(filepath.Join(t.TempDir(), "sweep"), "mclnn.init="+trainedSpring, "sweep.mclnn.hidden=[[10, 10], [4]]")}
	_, err := Sweep(context.Background(), "linear_spring", grid)
	testkit.BadInput(t, err, "cell 2", "does not fit")
}

// Verlet's step h makes a harmonic force look (ωh)²/12 too weak, and three springs have ω² up to 3.
func TestFinerStepsOfTheTruthShowTheIntegratorsBias(t *testing.T) {
	t.Parallel()
	set := []string{"mclnn.optimizer=gauss_newton", "data.trajectories=10", "data.dt=0.05", "data.stride=2", "evaluation.starts=1"}
	same := *metricsOf(runAlone(t, "linear_spring", set...)).MCLNN.PairForceError
	finer := *metricsOf(runAlone(t, "linear_spring", append(set, "data.substeps=10")...)).MCLNN.PairForceError
	if bound := 3 * 0.05 * 0.05 / 12; same > bound/50 || finer < bound/10 || finer > bound {
		t.Errorf("the force errors are %g and %g", same, finer)
	}
}

func TestBothModelsGrowTogetherInTheAblationOfTheBaseline(t *testing.T) {
	t.Parallel()
	options := SweepOptions{Options: small(t.TempDir(), "seed=1", "baseline.epochs=3", "mclnn.epochs=3", "evaluation.starts=2")}
	r := testkit.Must(Sweep(context.Background(), "ablations/baseline_width", options))
	last := metricsOf(&Result{Folder: filepath.Join(r.Folder, "cell-0004")})
	if last.MCLNN.Weights != 2*28+29*28+29 || last.Baseline.Weights != 10*28+29*28+29 || last.Baseline.Starts.Count != 2 {
		t.Errorf("the last cell has %+v and %+v", last.MCLNN, last.Baseline)
	}
	if rows := strings.Count(testkit.ReadFile(t, r.Folder, "figures", "cost.csv"), "\n"); rows != 1+2*2*4 {
		t.Errorf("the figure has %d rows", rows)
	}
	options.Set = nil
	testkit.Must(Sweep(context.Background(), filepath.Join(r.Folder, "config.toml"), options))
}
