package model

import (
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

type task struct {
	law   data.Law
	start data.State
}

var (
	springStart = data.State{
		Q: []float64{0.486657678894505, 0.755041888583519, 0, -0.681737994414464, 0.293660233197210, 0, -0.022596327468640, -0.612645601255358, 0},
		V: []float64{-0.182709864466916, 0.363013287999004, 0, -0.579074922540872, -0.748157481446087, 0, 0.761784787007641, 0.385144193447218, 0},
	}
	tasks = map[string]task{
		"linear_spring":    {data.Law{Potentials: []data.Potential{data.Spring{K: 1, Rest: 1, Power: 2}}}, springStart},
		"nonlinear_spring": {data.Law{Potentials: []data.Potential{data.Spring{K: 1, Rest: 1, Power: 4}}}, springStart},
		"gravity": {data.Law{Potentials: []data.Potential{data.Gravity{G: 1}}}, data.State{
			Q: []float64{1, 0, 0, 9, 0, 0, 11, 0, 0, -1, 0, 0},
			V: []float64{0, 0.05, 0, 0, -0.05, 0, 0, 0.65, 0, 0, -0.65, 0},
		}},
	}
)

func unitMasses(n int) *data.System { return &data.System{Masses: slices.Repeat([]float64{1}, n)} }

func (k task) trajectory(frames int) data.Trajectory {
	system := unitMasses(len(k.start.Q) / 3)
	states, _, err := data.Record(testkit.Must(k.law.Start(system, k.start, 0.01)), frames, 10)
	return testkit.Must(data.Trajectory{System: system, Interval: 0.1, Frames: states}, err)
}

type referenceLayers []struct {
	Weight [][]float64
	Bias   []float64
}

func (layers referenceLayers) flat() (weights []float64) {
	for _, l := range layers {
		weights = append(append(weights, slices.Concat(l.Weight...)...), l.Bias...)
	}
	return weights
}

type referenceCase struct {
	Layers, Gradient referenceLayers
	Loss             float64
}

func (c referenceCase) model(kind Kind, particles int) *Model {
	hidden := []int{len(c.Layers[0].Bias), len(c.Layers[1].Bias)}
	return &Model{Design: Design{Kind: kind, Hidden: hidden, Activation: "squareplus", Particles: particles}, Weights: c.Layers.flat()}
}

func (c referenceCase) check(t *testing.T, name string, loss graph.Loss) {
	t.Helper()
	got := testkit.Evaluate(t, loss, c.Layers.flat())
	testkit.Close(t, name+" loss", got[:1], []float64{c.Loss}, 1e-8)
	testkit.Close(t, name+" gradient", got[1:], c.Gradient.flat(), 1e-8)
}

type referenceTask struct {
	Frame           struct{ Q, V [][]float64 } `json:"frame_79"`
	MCLNN, Baseline referenceCase
}

func TestLossesAndGradientsMatchPyTorch(t *testing.T) {
	for name, task := range tasks {
		t.Run(name, func(t *testing.T) {
			var want referenceTask
			testkit.LoadReference(t, name, &want)
			run := task.trajectory(80)
			testkit.Close(t, "positions", run.Frames[79].Q, slices.Concat(want.Frame.Q...), 1e-11)
			testkit.Close(t, "velocities", run.Frames[79].V, slices.Concat(want.Frame.V...), 1e-11)

			m := want.MCLNN.model(MCLNN, run.System.Len())
			want.MCLNN.check(t, "graph", testkit.Must(m.TrajectoryLoss(windowsOf(run, 20), Graph, graph.Options{Steps: 10})))
			want.MCLNN.check(t, "fused", testkit.Must(m.TrajectoryLoss(windowsOf(run, 20), Fused, graph.Options{Steps: 10})))
			want.MCLNN.check(t, "fused on tape", testkit.Must(m.TrajectoryLoss(windowsOf(run, 20), Fused, graph.Options{Steps: 10, Tape: true})))

			var accelerations [][]float64
			for _, state := range run.Frames {
				accelerations = append(accelerations, task.law.Accelerations(run.System, state))
			}
			baseline := want.Baseline.model(Baseline, run.System.Len()).Design.Lagrangian(run.System)
			for _, tape := range []bool{false, true} {
				want.Baseline.check(t, "baseline", testkit.Must(graph.NewAccelerationLoss(baseline, run.Frames, accelerations, graph.Options{Tape: tape})))
			}
		})
	}
}

// The graph engine is held to PyTorch above. The tag interop adds a direct comparison over all 190 steps.
func TestWholeRolloutOnTapeMachineMatchesTheGraphEngine(t *testing.T) {
	var reference referenceTask
	testkit.LoadReference(t, "linear_spring", &reference)
	m, windows := reference.MCLNN.model(MCLNN, 3), windowsOf(tasks["linear_spring"].trajectory(16), 4)
	evaluate := func(engine Engine) []float64 {
		loss := testkit.Must(m.TrajectoryLoss(windows, engine, graph.Options{Steps: 5}))
		return testkit.Evaluate(t, loss, m.Weights)
	}
	got, want := evaluate(Tape), evaluate(Graph)
	testkit.Close(t, "loss", got[:1], want[:1], 1e-8)
	testkit.Close(t, "gradient", got[1:], want[1:], 1e-8)
}
