package experiments

import (
	"context"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func small(out string, set ...string) Options {
	return Options{Out: out, Resume: true, Set: append([]string{"mclnn.engine=auto", "data.trajectories=8", "data.validation_trajectories=8", "data.points=5", "mclnn.epochs=40", "baseline.epochs=40", "evaluation.frames=5", "evaluation.starts=2"}, set...)}
}

func TestInterruptedAndExtendedRunsEqualAWholeOne(t *testing.T) {
	for _, set := range []string{"mclnn.optimizer=bfgs", "mclnn.optimizer=adam", "mclnn.hidden=[40, 40]", "mclnn.learn_bonds=true"} {
		whole, pieces := small(t.TempDir(), set), small(t.TempDir(), set, "mclnn.epochs=23")
		whole.Workers = 1
		testkit.Must(Run(context.Background(), "gravity", whole))

		ctx, interrupt := context.WithCancel(context.Background())
		pieces.Progress = func(p Progress) {
			if p.Done == 11 {
				interrupt()
			}
		}
		if _, err := Run(ctx, "gravity", pieces); !errors.Is(err, context.Canceled) {
			t.Fatalf("error = %v, want an interruption", err)
		}
		first := 0
		pieces.Progress = func(p Progress) {
			if first == 0 {
				first = p.Done
			}
		}
		testkit.Must(Run(context.Background(), "gravity", pieces))
		testkit.Must(Run(context.Background(), "gravity", small(pieces.Out, set)))
		if first != 12 {
			t.Errorf("%s: the run went on from epoch %d, want 12", set, first)
		}
		for _, file := range []string{"mclnn.json", "baseline.json", "history.csv", "config.toml"} {
			if testkit.ReadFile(t, whole.Out, file) != testkit.ReadFile(t, pieces.Out, file) {
				t.Errorf("%s: %s differs", set, file)
			}
		}
	}
}

func TestResumeRefusesAnotherRunAndLosesNothing(t *testing.T) {
	dir := t.TempDir()
	testkit.Must(Run(context.Background(), "gravity", small(dir)))
	before := testkit.ReadFile(t, dir, "mclnn.json") + testkit.ReadFile(t, dir, "metrics.json") + testkit.ReadFile(t, dir, "config.toml")
	_, err := Run(context.Background(), "gravity", small(dir, "seed=7", "mclnn.epochs=39"))
	testkit.BadInput(t, err, "seed was 100 and is now 7", "mclnn.epochs was 40")

	checkpoint := []byte(testkit.ReadFile(t, dir, "checkpoint.bin"))
	flipped := slices.Clone(checkpoint)
	flipped[len(flipped)/2] ^= 1
	for _, damaged := range [][]byte{nil, checkpoint[:len(checkpoint)/2], flipped} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, "checkpoint.bin"), damaged, 0o600))
		_, err = Run(context.Background(), "gravity", small(dir, "mclnn.epochs=50"))
		testkit.BadInput(t, err, "checkpoint.bin is damaged")
	}
	if testkit.ReadFile(t, dir, "mclnn.json")+testkit.ReadFile(t, dir, "metrics.json")+testkit.ReadFile(t, dir, "config.toml") != before {
		t.Error("a refused resume changed the folder")
	}
}

func TestAFolderHasOneWriter(t *testing.T) {
	options := small(t.TempDir())
	var second error
	options.Progress = func(Progress) {
		if second == nil {
			_, second = Run(context.Background(), "gravity", small(options.Out))
		}
	}
	testkit.Must(Run(context.Background(), "gravity", options))
	testkit.BadInput(t, second, "in use")
}

func TestSweepGoesOnPastAFailedCell(t *testing.T) {
	options := SweepOptions{Options: small(t.TempDir(), "mclnn.optimizer=adam", "sweep.mclnn.lr=[1e6, 0.01]", `sweep.name=["<script>alert(1)</script>", "=1+1"]`)}
	result, err := Sweep(context.Background(), "linear_spring", options)
	if err == nil || IsBadInput(err) || !strings.Contains(err.Error(), "2 of 4") {
		t.Fatalf("error = %v, want two failed cells", err)
	}
	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, result.Folder, "results.csv"))).ReadAll())
	if got := [3]string{rows[1][2], rows[4][2], rows[4][1]}; got != [3]string{"failed", "ok", "'=1+1"} || !strings.Contains(rows[1][slices.Index(rows[0], "error")], "diverged") {
		t.Errorf("results.csv: %q", rows)
	}
	testkit.Must(model.Load(filepath.Join(result.Folder, "cell-0001"))) // the best weights so far
	for _, file := range []string{"report.html", "results.md", "results.tex", "cell-0003/report.html", "figures/name.svg"} {
		if strings.Contains(testkit.ReadFile(t, result.Folder, file), "<script>alert") {
			t.Errorf("%s holds the name as markup", file)
		}
	}

	finished := testkit.ReadFile(t, result.Folder, "cell-0004", "metrics.json")
	if _, err = Sweep(context.Background(), "linear_spring", options); err == nil || testkit.ReadFile(t, result.Folder, "cell-0004", "metrics.json") != finished {
		t.Errorf("resuming gave the error %v, or ran a finished cell again", err)
	}
	_, err = Sweep(context.Background(), "linear_spring", SweepOptions{Options: small(result.Folder, "sweep.seed=[1, 2, 3, 4]"), Collect: true})
	testkit.BadInput(t, err, "its sweep was")
	options.Set = append(options.Set, "mclnn.epochs=45")
	if _, _ = Sweep(context.Background(), "linear_spring", options); metricsOf(&Result{Folder: filepath.Join(result.Folder, "cell-0004")}).MCLNN.Epochs != 45 {
		t.Error("more epochs did not reach a finished cell")
	}
}

func TestSweepChecksEveryCellFirst(t *testing.T) {
	out := filepath.Join(t.TempDir(), "sweep")
	_, err := Sweep(context.Background(), "gravity", SweepOptions{Options: small(out, "sweep.data.dt=[0.01, -1]")})
	testkit.BadInput(t, err, "cell 2", "data.dt")
	if _, err := os.Stat(out); err == nil {
		t.Error("the sweep began")
	}
}

// testdata/v1 was written by the first release. It must never change.
func TestResumeNoticesOtherData(t *testing.T) {
	s := newScene(quartic)
	s.frames = 40
	file := s.file(t)[0]
	single := Options{Out: t.TempDir(), Resume: true, Set: []string{"mclnn.epochs=3"}}
	stored := filepath.Join(testkit.Must(Fit(context.Background(), []string{file}, single)).Folder, "config.toml")
	grid := SweepOptions{Options: Options{Out: t.TempDir(), Resume: true, Set: []string{"sweep.seed=[1]"}}}
	testkit.Must(Sweep(context.Background(), stored, grid))

	s.length = 2
	testkit.Must(0, os.Rename(s.file(t)[0], file))
	_, err := Fit(context.Background(), []string{file}, single)
	testkit.BadInput(t, err, "have changed")
	_, err = Sweep(context.Background(), stored, grid)
	testkit.BadInput(t, err, "have changed")
}

// The samples were stopped after a few epochs of BFGS and of Adam. A state that
// lost anything in its migration would take other steps than a fresh run.
