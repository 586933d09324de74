package model

import (
	"math/rand/v2"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func BenchmarkBatchOfHNN(b *testing.B) {
	m := testkit.Must(New(Design{Kind: HNN, Particles: 2, Hidden: []int{200, 200}, Activation: "tanh"}, 1))
	system, states, accelerations := randomSamples(2, 200)
	loss := testkit.Must(m.AccelerationLoss(system, states, accelerations, graph.Options{Batch: 200}))
	gradient := make([]float64, len(m.Weights))
	for b.Loop() {
		testkit.Must(loss.Evaluate(m.Weights, gradient))
	}
}

// randomSamples returns states of one system, with accelerations that follow no law.
func randomSamples(particles, count int) (system *data.System, states []data.State, accelerations [][]float64) {
	rng := rand.New(rand.NewPCG(4, 2))
	for range count {
		var state data.State
		system, state = randomSystem(particles, rng)
		_, other := randomSystem(particles, rng)
		states, accelerations = append(states, state), append(accelerations, other.V)
	}
	return system, states, accelerations
}

func TestABatchHasTheLossOfItsSamplesAlone(t *testing.T) {
	system, states, accelerations := randomSamples(4, 150)
	batch := rand.New(rand.NewPCG(1, 1)).Perm(150)[:70]
	var some []data.State
	var theirs [][]float64
	for _, i := range batch {
		some, theirs = append(some, states[i]), append(theirs, accelerations[i])
	}
	for _, name := range []string{"plain", "driven", "HNN", "LGNN", "GNN"} {
		m := randomModel(designs()[name], 1)
		all := testkit.Must(m.AccelerationLoss(system, states, accelerations, graph.Options{Batch: 30})).(graph.SampledLoss)
		got := make([]float64, 1+len(m.Weights))
		got[0] = testkit.Must(all.EvaluateBatch(batch, m.Weights, got[1:]))
		testkit.Close(t, name, got, testkit.Evaluate(t, testkit.Must(m.AccelerationLoss(system, some, theirs, graph.Options{})), m.Weights), 1e-12)
	}
}

// Two systems that no edge joins move as each does alone.
func TestAGraphNetworkRunsAnyNumberOfParticles(t *testing.T) {
	system, state := randomSystem(6, rand.New(rand.NewPCG(1, 2)))
	for _, name := range []string{"LGNN", "GNN"} {
		m := randomModel(designs()[name], 1)
		both := testkit.Must(m.WithBonds(6, [][2]int{{0, 1}, {2, 3}, {4, 2}, {5, 4}}).Accelerations(system, state))[0]
		alone := testkit.Must(m.Accelerations(system.Subsystem([]int32{0, 1}), data.State{Q: state.Q[:6], V: state.V[:6]}))[0]
		testkit.Close(t, name, both[:6], alone, 1e-12)
	}
}

func TestAPlaneBaselineRefusesAThirdAxis(t *testing.T) {
	m := testkit.Must(New(Design{Kind: HNN, Particles: 2, Dimensions: 2}, 1))
	system, plane := &data.System{Masses: []float64{1, 1}}, data.State{Q: []float64{0, 0, 5, 1, 1, 5}, V: make([]float64, 6)}
	if a := testkit.Must(m.Accelerations(system, plane))[0]; a[0] == 0 || a[2] != 0 {
		t.Error(a)
	}
	plane.V[2] = 1
	_, err := m.Accelerations(system, plane)
	testkit.BadInput(t, err, "no axis z")
}
