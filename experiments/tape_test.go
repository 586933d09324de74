package experiments

import (
	"context"
	"encoding/csv"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// losses returns the training loss of every epoch in a run folder.
func losses(t *testing.T, dir string) (all []float64) {
	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, dir, "history.csv"))).ReadAll())
	for _, row := range rows[1:] {
		all = append(all, testkit.Must(strconv.ParseFloat(row[4], 64)))
	}
	return all
}

func sameLosses(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d epochs, want %d", len(got), len(want))
	}
	for i := range want {
		testkit.Close(t, "loss in row "+strconv.Itoa(i+1), got[i:i+1], want[i:i+1], tolerance)
	}
}

func TestTapeTrainsAsTheGraphEngineDoes(t *testing.T) {
	for _, name := range []string{
		"gravity", "extensions/bonds", "extensions/three_body", "extensions/kinetic", "extensions/friction",
		"extensions/original_lnn",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var said []string
			on := func(engine string) *Result {
				options := small(t.TempDir(), "mclnn.engine="+engine, "data.trajectories=2", "data.points=3", "data.stride=2",
					"mclnn.epochs=4", "baseline.epochs=4", "original_lnn.epochs=3", "baseline.enabled=true")
				options.Log = func(message string) { said = append(said, message) }
				return testkit.Must(Run(context.Background(), name, options))
			}
			want, got := on("graph"), on("tape")
			sameLosses(t, losses(t, got.Folder), losses(t, want.Folder), 1e-9)
			if m := metricsOf(got); m.MCLNN.Engine != "tape" || m.Baseline.Engine != "tape" {
				t.Errorf("the engines were %s and %s", m.MCLNN.Engine, m.Baseline.Engine)
			}
			if len(said) != 1 || !strings.Contains(said[0], "slow") {
				t.Errorf("the runs said %q", said)
			}
		})
	}
}

func TestTapeRefusesAGraphTooLarge(t *testing.T) {
	for _, set := range [][]string{{"data.points=500"}, {"data.trajectories=3000", "data.points=20"}} {
		_, err := Run(context.Background(), "gravity", small(t.TempDir(), append(set, "mclnn.engine=tape")...))
		testkit.BadInput(t, err, "too large for the tape engine", "graph engine")
	}
}
