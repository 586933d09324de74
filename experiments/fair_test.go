package experiments

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// softMorse writes a small config with random starts.
func softMorse(t *testing.T) string {
	return testkit.WriteFile(t, "morse.toml", `
[system]
potential = "(1 - exp(-0.9*(r - 1.5)))^2 + 0.05*r^2"
particles = 3
[data]
trajectories = 6
validation_trajectories = 10
points = 4
[mclnn]
hidden = [4]
epochs = 60
[baseline]
hidden = [4]
epochs = 60
[evaluation]
starts = 2
frames = 5
`)
}

func sweepOf(config, out string, set ...string) (*Result, error) {
	return Sweep(context.Background(), config, SweepOptions{Options: Options{Out: out, Resume: true, Set: set}})
}

func cellMetrics(sweep *Result, cell int) *evaluate.Metrics {
	return metricsOf(&Result{Folder: filepath.Join(sweep.Folder, cellName(cell))})
}

func TestEveryStageUsesTheChosenOptimiserAndIsCounted(t *testing.T) {
	t.Parallel()
	r := testkit.Must(sweepOf(softMorse(t), t.TempDir(),
		"mclnn.optimizer=adam", "baseline.enabled=false", "mclnn.target_loss=1", "sweep.mclnn.lr=[1e-12, 0.03]"))
	frozen, learning := cellMetrics(r, 1).MCLNN, cellMetrics(r, 2).MCLNN
	if !(*frozen.ForceError > 0.9 && *learning.ForceError < 0.5) {
		t.Errorf("the rates give force errors of %g and %g", *frozen.ForceError, *learning.ForceError)
	}
	if learning.TotalEpochs != 120 || *learning.EpochsToTarget != 61 {
		t.Errorf("two stages of 60 epochs count %d, and %g to a target that the second begins below", learning.TotalEpochs, *learning.EpochsToTarget)
	}
}

func TestASweptKeyMustChangeSomeCell(t *testing.T) {
	dryRun := func(set string) error {
		options := SweepOptions{Options: Options{Out: t.TempDir(), Set: strings.Fields(set)}, Slurm: true, DryRun: true}
		_, err := Sweep(context.Background(), "gravity", options)
		return err
	}
	for set, cause := range map[string]string{
		"sweep.mclnn.lr=[1e-3,1e-6] sweep.seed=[1,2]":        `only "adam" has a rate`,
		"sweep.seed=[1,2] sweep.neural_ode.hidden=[[2],[3]]": "neural_ode.enabled is false",
		"sweep.system.k=[1,2]":                               "no spring",
		"sweep.mclnn.samples=[10,20]":                        "takes no samples",
		`sweep.mclnn.activation=["tanh","Tanh"]`:             "its values mean the same",
	} {
		testkit.BadInput(t, dryRun(set), "changes no cell", cause)
	}
	for _, set := range []string{
		`sweep.mclnn.optimizer=["bfgs","adam"] sweep.mclnn.lr=[1e-3,1e-6]`,
		"sweep.mclnn.lr=[1e-3,1e-6] baseline.optimizer=adam", // the baseline follows MCLNN's rate
		"sweep.system.G=[1,2] sweep.mclnn.lr=[0.1]",
	} {
		testkit.Must(0, dryRun(set))
	}
}

func TestTheErrorInsideTheTrainingDistancesLeavesOutTheOtherStates(t *testing.T) {
	t.Parallel()
	set := []string{"baseline.enabled=false", "data.trajectories=2", "data.validation_trajectories=30", "mclnn.epochs=300"}
	r := testkit.Must(Run(context.Background(), softMorse(t), Options{Out: t.TempDir(), Set: set}))
	m := metricsOf(r).MCLNN
	if !(*m.ForceErrorInside < *m.ForceError/10 && 0.3 < *m.BeyondShare && *m.BeyondShare < 1) {
		t.Errorf("the error is %g, and %g inside; the share beyond is %g", *m.ForceError, *m.ForceErrorInside, *m.BeyondShare)
	}
	if !strings.Contains(testkit.ReadFile(t, r.Report), "inside the training distances") {
		t.Error("the report does not say why the errors differ")
	}
}
