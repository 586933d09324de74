package experiments

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func metricsOf(r *Result) *evaluate.Metrics {
	return testkit.Must(evaluate.ReadMetrics(filepath.Join(r.Folder, "metrics.json")))
}

func runAlone(t *testing.T, name string, set ...string) *Result {
	return testkit.Must(Run(context.Background(), name, Options{Out: t.TempDir(), Set: append(set, "baseline.enabled=false")}))
}

func atMost(t *testing.T, what string, got, limit float64) {
	t.Helper()
	if t.Logf("%s: %.2g", what, got); !(got <= limit) {
		t.Errorf("%s is %g, want at most %g", what, got, limit)
	}
}

// hasLaw checks a formula's form, and its constants to 0.1%.
func hasLaw(t *testing.T, e model.Explanation, form string, constants map[string]float64) {
	t.Helper()
	if !e.Good || e.Form != form {
		t.Fatalf("the law reads as %s (%s), want %s", e.Formula, e.Doubt, form)
	}
	for name, want := range constants {
		atMost(t, "error of "+name, math.Abs(e.Constants[name]/want-1), 1e-3)
	}
}

var paperForms = map[string]string{"linear_spring": "½ k (r − r0)²", "nonlinear_spring": "½ k (r − r0)⁴", "gravity": "−G/r"}

func constantsOf(task string, k, r0, g float64) map[string]float64 {
	if task == "gravity" {
		return map[string]float64{"G": g}
	}
	return map[string]float64{"k": k, "r0": r0}
}

func TestPaperTasksReachTheirAccuracy(t *testing.T) {
	for _, task := range paperTasks {
		for _, seed := range []int{100, 1, 2} {
			t.Run(fmt.Sprint(task, " seed ", seed), func(t *testing.T) {
				set := []string{fmt.Sprint("seed=", seed)}
				if seed != 100 {
					testkit.Long(t)
					set = append(set, "mclnn.engine=fused")
				}
				all := metricsOf(runAlone(t, task, set...))
				m := all.MCLNN
				if m.Engine == "fused" {
					atMost(t, "difference between the engines", m.EngineCheck.Difference, 1e-3*m.TrainLoss)
				}
				if (m.Engine == "graph") != (seed == 100) {
					t.Errorf("it trains on %s", m.Engine)
				}
				atMost(t, "validation loss", *m.ValidationLoss, 1e-11)
				atMost(t, "force error", max(*m.ForceError, *m.PairForceError), 1e-4)
				atMost(t, "MAE of L", max(m.MAE.Lagrangian, m.Moved.MAE.Lagrangian), 1e-4)
				atMost(t, "worst MAE of L from 20 starts", *m.Starts.MAE.Lagrangian.Max, 1e-4)
				atMost(t, "share that leaves the truth", m.Starts.Departed+math.Abs(float64(m.Starts.Count-20)), 0)
				atMost(t, "MAE of the momenta", max(m.MAE.LinearMomentum, m.MAE.AngularMomentum), 1e-12)
				atMost(t, "MAE of L with twice the particles", all.Larger.MAE.Lagrangian, 1e-2)
				hasLaw(t, all.Formulas[0], paperForms[task], constantsOf(task, 1, 1, 1))
			})
		}
	}
}

func TestExplainFindsOtherConstants(t *testing.T) {
	for _, task := range paperTasks {
		r := runAlone(t, task, "mclnn.engine=fused", "system.k=2.5", "system.r0=0.7", "system.G=0.8")
		hasLaw(t, testkit.Must(r.Model.Explain())[0], paperForms[task], constantsOf(task, 2.5, 0.7, 0.8))
	}
}

func TestUnequalMassesUnderGravity(t *testing.T) {
	m := metricsOf(runAlone(t, "gravity", "system.mass=[1.1, 0.8, 1, 0.9]", "mclnn.coupling=mass", "data.trajectories=30"))
	hasLaw(t, m.Formulas[0], "−G/r", map[string]float64{"G": 1})
}

func TestExtensionsBeatPlainMCLNN(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for name, key := range map[string]string{"bonds": "learn_bonds", "three_body": "three_body", "kinetic": "kinetic", "friction": "friction"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			small := []string{"mclnn.epochs=150", "data.trajectories=24", "evaluation.starts=2"}
			with := metricsOf(runAlone(t, "extensions/"+name, small...))
			plain := metricsOf(runAlone(t, "extensions/"+name, append(small, "mclnn."+key+"=false")...))
			atMost(t, "force error", *with.MCLNN.ForceError, min(0.01, *plain.MCLNN.ForceError/10))
			if with.Larger.MAE == nil {
				t.Errorf("with twice the particles: %s", with.Larger.Failure)
			}
			if ring := [][2]int{{0, 1}, {0, 5}, {1, 2}, {2, 3}, {3, 4}, {4, 5}}; name == "bonds" && !slices.Equal(with.MCLNN.Bonds, ring) {
				t.Errorf("bonds = %v, want %v", with.MCLNN.Bonds, ring)
			}
		})
	}
}
