package experiments

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// smallNetworks trains all three, and no other model.
func smallNetworks(out string, set ...string) Options {
	const keys = "mclnn.enabled=false hnn.enabled=true hnn.width=8 hnn.batch_size=70 hnn.epochs=6 lgnn.epochs=6 gnn.epochs=6 gnn.weight_decay=0.1 " +
		"data.trajectories=6 data.validation_trajectories=2 data.points=5 data.stride=10 evaluation.frames=3 evaluation.starts=2 evaluation.sizes=[7]"
	return Options{Out: out, Resume: true, Set: append(strings.Fields(keys), set...)}
}

func TestBatchesGiveTheSameBitsOnAnyCoresAndAfterAResume(t *testing.T) {
	t.Parallel()
	whole, pieces := smallNetworks(t.TempDir()), smallNetworks(t.TempDir())
	whole.Workers, pieces.Workers = 1, 3
	testkit.Must(Run(context.Background(), "spring", whole))
	for _, kind := range []string{"hnn", "lgnn", "gnn"} {
		ctx, interrupt := context.WithCancel(context.Background())
		pieces.Progress = func(p Progress) {
			if p.Task == "spring: "+kind && p.Done == 2 {
				interrupt()
			}
		}
		if _, err := Run(ctx, "spring", pieces); !errors.Is(err, context.Canceled) {
			t.Fatalf("error = %v, want an interruption", err)
		}
	}
	testkit.Must(Run(context.Background(), "spring", pieces))
	for _, file := range []string{"hnn.json", "lgnn.json", "gnn.json", "history.csv"} {
		if testkit.ReadFile(t, whole.Out, file) != testkit.ReadFile(t, pieces.Out, file) {
			t.Errorf("%s differs", file)
		}
	}

	m := testkit.Must(evaluate.ReadMetrics(filepath.Join(whole.Out, "metrics.json")))
	if m.Sizes[7]["lgnn"].RolloutError == nil || m.Larger.Others["gnn"].MAE == nil || m.Sizes[7]["hnn"].Failure == "" || m.Larger.Unable["hnn"] == "" {
		t.Errorf("at other sizes: %+v, %+v", m.Sizes, m.Larger)
	}
	_, err := Run(context.Background(), "spring", smallNetworks(whole.Out, "lgnn.epochs=7"))
	testkit.BadInput(t, err, "lgnn.epochs was 6, and its schedule")
}

func TestTheBenchmarksShareOneReport(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	const keys = "mclnn.epochs=2 neural_ode.epochs=2 neural_ode.width=4 hnn.epochs=2 hnn.width=4 lgnn.epochs=2 gnn.epochs=2 data.pieces=1 " +
		"data.trajectories=4 data.validation_trajectories=1 data.points=5 evaluation.frames=3 evaluation.starts=1 evaluation.sizes=[]"
	options := Options{Out: t.TempDir(), Set: strings.Fields(keys)}
	result := testkit.Must(ReproduceBenchmarks(context.Background(), 1, options))
	if rows := strings.Count(testkit.ReadFile(t, options.Out, "results.csv"), "\n"); rows != 1+6*3 || !strings.Contains(result.Summary, "9.3e-4") {
		t.Errorf("%d rows of results, and the summary\n%s", rows, result.Summary)
	}
	_, err := Reproduce(context.Background(), false, Options{Out: options.Out, Resume: true})
	testkit.BadInput(t, err, "other tasks")
}
