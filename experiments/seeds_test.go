package experiments

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestAReproductionGoesOnToMoreSeeds(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	options := small(t.TempDir(), "mclnn.epochs=5", "baseline.epochs=5")
	one := testkit.Must(Reproduce(context.Background(), false, options))
	first := testkit.ReadFile(t, options.Out, "gravity", "metrics.json")
	three := testkit.Must(ReproduceSeeds(context.Background(), false, 3, options))
	if testkit.ReadFile(t, options.Out, "gravity", "metrics.json") != first {
		t.Error("the first seed was trained again")
	}
	var errs []float64
	for i, name := range []string{"gravity", "gravity.seed-101", "gravity.seed-102"} {
		m := metricsOf(&Result{Folder: filepath.Join(options.Out, name)})
		if errs = append(errs, *m.Baseline.ForceError); m.Seed != 100+i {
			t.Errorf("%s has the seed %d", name, m.Seed)
		}
	}
	slices.Sort(errs)
	want := fmt.Sprintf("%s (%s to %s)", report.Number(errs[1]), report.Number(errs[0]), report.Number(errs[2]))
	if !strings.Contains(one.Summary, "one seed") || !strings.Contains(three.Summary, want) {
		t.Errorf("one seed gives\n%s\nand three, with %s,\n%s", one.Summary, want, three.Summary)
	}
	if rows := strings.Count(testkit.ReadFile(t, options.Out, "results.csv"), "\n"); rows != 1+3*3*2 {
		t.Errorf("results.csv has %d rows", rows)
	}
	if again := testkit.Must(Reproduce(context.Background(), false, options)); again.Summary != three.Summary {
		t.Errorf("a resume that names no seeds gives\n%s", again.Summary)
	}
	_, err := ReproduceSeeds(context.Background(), false, 0, options)
	testkit.BadInput(t, err, "--seeds")
}

func TestCellsShareABaselineOnlyIfItWouldBeTheSame(t *testing.T) {
	t.Parallel()
	options := SweepOptions{Options: small(t.TempDir(), "sweep.system.k=[1, 2]", "sweep.mclnn.hidden=[[2], [3]]", "mclnn.epochs=5")}
	testkit.Must(Sweep(context.Background(), "linear_spring", options))
	cell := func(i int) string { return filepath.Join(options.Out, cellName(i+1)) }
	seconds := func(i int) float64 { return metricsOf(&Result{Folder: cell(i)}).Baseline.TrainSeconds }
	if seconds(0) != seconds(1) || seconds(2) != seconds(3) || seconds(0) == seconds(2) { // no two trainings take the same nanoseconds
		t.Errorf("the baselines took %g, %g, %g and %g s", seconds(0), seconds(1), seconds(2), seconds(3))
	}
	alone := testkit.Must(Run(context.Background(), filepath.Join(cell(3), "config.toml"), Options{Out: t.TempDir()}))
	for _, file := range []string{"baseline.json", "history.csv"} {
		if testkit.ReadFile(t, alone.Folder, file) != testkit.ReadFile(t, cell(3), file) {
			t.Errorf("%s differs from that of a run alone", file)
		}
	}
}
