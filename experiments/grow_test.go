package experiments

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// resultsOf returns the columns of a folder's results.csv.
func resultsOf(t *testing.T, r *Result) map[string][]string {
	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, r.Folder, "results.csv"))).ReadAll())
	columns := map[string][]string{}
	for _, row := range rows[1:] {
		for i, name := range rows[0] {
			columns[name] = append(columns[name], row[i])
		}
	}
	return columns
}

func sameColumns(t *testing.T, a, b map[string][]string, names ...string) {
	t.Helper()
	for _, name := range names {
		if !slices.Equal(a[name], b[name]) || len(a[name]) == 0 || slices.Contains(a[name], "") {
			t.Errorf("%s: %q and %q", name, a[name], b[name])
		}
	}
}

func TestASweepGrowsIsJudgedAnewAndIsReported(t *testing.T) {
	t.Parallel()
	config, out := softMorse(t), t.TempDir()
	first := resultsOf(t, testkit.Must(sweepOf(config, out, "sweep.mclnn.width=[3,4]", "mclnn.depth=2")))
	wider := []string{"sweep.mclnn.width=[2,4]", "sweep.seed=[99,100]", "mclnn.depth=2"}
	sweep := testkit.Must(sweepOf(config, out, wider...))
	grown, fresh := resultsOf(t, sweep), resultsOf(t, testkit.Must(sweepOf(config, t.TempDir(), wider...)))
	sameColumns(t, grown, fresh, "mclnn.width", "seed", "weights", "train_loss", "force_error", "baseline_force_error")
	if want := []string{"cell-0003", "cell-0004", "cell-0005", "cell-0002"}; !slices.Equal(grown["folder"], want) {
		t.Errorf("the cells are in %q", grown["folder"])
	}
	// No two trainings take the very same time.
	if grown["train_seconds"][3] != first["train_seconds"][1] || grown["baseline_train_seconds"][1] != first["baseline_train_seconds"][0] {
		t.Error("a model was trained twice")
	}
	_, err := sweepOf(config, out, append(wider, "data.dt=0.02")...)
	testkit.BadInput(t, err, "no cell of its sweep is left", "data.dt was 0.01")

	longer := testkit.Must(Evaluate(context.Background(), out, Options{Out: t.TempDir(), Set: []string{"evaluation.frames=9"}}))
	judged := resultsOf(t, longer)
	sameColumns(t, judged, grown, "train_seconds", "total_epochs", "validation_loss", "force_error")
	if judged["unseen_starts.duration"][0] != "0.8" {
		t.Errorf("the runs last %s", judged["unseen_starts.duration"][0])
	}
	_, err = Evaluate(context.Background(), out, Options{Out: t.TempDir(), Set: []string{"mclnn.epochs=9"}})
	testkit.BadInput(t, err, "trains nothing")
	_, err = Evaluate(context.Background(), out, Options{Out: out, Overwrite: true})
	testkit.BadInput(t, err, "which is read")

	style := []string{`report.metrics=["baseline_weights"]`, `report.labels={"mclnn.width" = "W", "9" = "long"}`}
	both := testkit.Must(Report([]string{out, longer.Folder}, Options{Out: t.TempDir(), Set: style}))
	if table := testkit.ReadFile(t, both.Folder, "results.md"); !strings.HasPrefix(table, "| W | evaluation.frames | Baseline LNN weights |") ||
		!strings.HasSuffix(table, "| 4 | long | 45 |\n") {
		t.Errorf("the report's table is\n%s", table)
	}
	_, err = Report([]string{out}, Options{Out: t.TempDir(), Set: []string{`report.metrics=["force_eror"]`}})
	testkit.BadInput(t, err, "did you mean force_error")

	best, note, err := BestCell(out)
	for _, name := range grown["folder"] {
		if loss := func(dir string) float64 { return *metricsOf(&Result{Folder: dir}).MCLNN.ValidationLoss }; loss(filepath.Join(out, name)) < loss(best) {
			t.Errorf("%s is better, though %s (%v)", name, note, err)
		}
	}
}

func TestTheCellsOfAnEarlierReleaseAreJudgedAnewAndKeepTheirWeights(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	testkit.Must(0, os.CopyFS(out, os.DirFS("testdata/v1/sweep")))
	cell := &Result{Folder: filepath.Join(out, "cell-0001")}
	before, weights := metricsOf(cell), testkit.ReadFile(t, cell.Folder, "mclnn.json")
	testkit.Must(Sweep(context.Background(), filepath.Join(out, "config.toml"), SweepOptions{Options: Options{Out: out, Resume: true}, Seeds: 2}))
	after := metricsOf(cell)
	if after.IsEarlier() || after.MCLNN.TotalEpochs != before.MCLNN.Epochs || after.MCLNN.TrainSeconds != before.MCLNN.TrainSeconds ||
		testkit.ReadFile(t, cell.Folder, "mclnn.json") != weights {
		t.Errorf("the cell had %+v, and has %+v", before.MCLNN, after.MCLNN)
	}
}

func TestAResumeRebuildsWhatIsGoneOrCutShort(t *testing.T) {
	t.Parallel()
	config, out := softMorse(t), t.TempDir()
	testkit.Must(sweepOf(config, out, "sweep.seed=[1]"))
	cell := filepath.Join(out, "cell-0001")
	for name, kept := range map[string]int{"mclnn.json": 100, "report.html": 100, "metrics.json": 100, "baseline.json": -1, "figures/loss.pdf": -1} {
		path := filepath.Join(cell, name)
		content := testkit.ReadFile(t, path)
		if testkit.Must(0, os.Remove(path)); kept >= 0 {
			testkit.Must(0, os.WriteFile(path, []byte(content[:kept]), 0o600))
		}
		if testkit.Must(sweepOf(config, out, "sweep.seed=[1]")); testkit.ReadFile(t, path) != content {
			t.Errorf("%s is not as it was", name)
		}
	}
}

func TestOneModelsFailureIsARowOfTheReport(t *testing.T) {
	t.Parallel()
	for _, kind := range []model.Kind{model.MCLNN, model.Baseline} {
		set := []string{string(kind) + ".optimizer=adam", string(kind) + ".lr=1e6"}
		if kind == model.MCLNN {
			set = append(set, "baseline.optimizer=bfgs")
		}
		r := testkit.Must(Run(context.Background(), softMorse(t), Options{Out: t.TempDir(), Set: set}))
		if m := metricsOf(r); len(m.Kinds()) != 1 || !strings.Contains(m.Failed[kind], "diverged") || !strings.Contains(r.Summary, "  failed  ") {
			t.Errorf("with %s failing, the summary is\n%s", kind, r.Summary)
		}
	}
}

func TestAModelThatOverfitsIsShownAtItsBest(t *testing.T) {
	t.Parallel()
	kept := func(which string) *evaluate.ModelMetrics {
		set := []string{"mclnn.enabled=false", "baseline.width=12", "baseline.epochs=1500", "data.trajectories=3", "baseline.keep=" + which}
		return metricsOf(testkit.Must(Run(context.Background(), softMorse(t), Options{Out: t.TempDir(), Set: set}))).Baseline
	}
	best, overfit := kept("validation"), kept("training")
	if !(*best.ForceError < *overfit.ForceError/2 && best.TrainLoss > overfit.TrainLoss) {
		t.Errorf("the force error is %g by validation, and %g by training", *best.ForceError, *overfit.ForceError)
	}
}
