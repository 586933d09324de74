//go:build interop

package model

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// TapeMachine's time to compile grows with the square of the steps, so this runs with the other slow checks.
func TestInteropWholeRolloutOnTapeMachineMatchesPyTorch(t *testing.T) {
	var want referenceTask
	testkit.LoadReference(t, "linear_spring", &want)
	windows := windowsOf(tasks["linear_spring"].trajectory(80), 20)
	want.MCLNN.check(t, "tape", testkit.Must(want.MCLNN.model(MCLNN, 3).TrajectoryLoss(windows, Graph, graph.Options{Steps: 10, Tape: true})))
}

func TestInteropPythonModulesGiveOurAccelerations(t *testing.T) {
	dir := t.TempDir()
	var cases []testkit.ModuleCase
	add := func(name string, m *Model, system *data.System, state data.State) {
		m.Training.Species = m.Design.Describe([]data.Trajectory{{System: system, Frames: []data.State{state}}}, 1).Species
		path := filepath.Join(dir, fmt.Sprint("law", len(cases), ".py"))
		testkit.Must(m.Export(path, ExportOptions{}))
		keywords := map[string]any{"types": system.Types, "masses": system.Masses, "charges": system.Charges, "names": system.Names}
		keywords["t"], keywords["columns"] = state.T, system.Columns
		if system.Box != (data.Box{}) {
			keywords["box"] = system.Box.Vectors
		}
		cases = append(cases, testkit.ModuleCase{
			Name: name, Module: path, Keywords: keywords, Positions: state.Q, Velocities: state.V,
			Accelerations: testkit.Must(m.Accelerations(system, state))[0],
		})
	}
	all := designs()
	delete(all, "gated") // which is refused
	for name, d := range all {
		system, state := randomSystem(4, rand.New(rand.NewPCG(1, 2)))
		add(name, randomModel(d, 1), system, state)
	}

	for _, activation := range curve.Activations() {
		system, state := randomSystem(5, rand.New(rand.NewPCG(2, 3)))
		if activation != "relu" { // which the GNN above has, and MCLNN refuses
			add(activation, randomModel(Design{Activation: activation}, 5), system, state)
		}
	}

	narrow := data.Box{Vectors: [3][3]float64{{1.5, 0, 0}, {0.5, 2.4, 0}, {-0.4, 0.3, 4}}, Periodic: [3]bool{true, true, true}}
	for _, name := range []string{"both ends", "walled angles", "topology"} {
		system, state := randomSystem(4, rand.New(rand.NewPCG(3, 4)))
		system.Box = narrow
		add(name+" in a narrow cell", randomModel(all[name], 2), system, state)
	}
	system, state := randomSystem(27, rand.New(rand.NewPCG(5, 6)))
	system.Box = tilted
	add("many particles", randomModel(all["alloy"], 3), system, state)

	odd := all["types"]
	odd.Pairing.Types = []string{`"""; raise SystemExit(1) #`, "é\\\n" + strings.Repeat("'long ", 30)}
	system, state = randomSystem(4, rand.New(rand.NewPCG(7, 8)))
	system.Types = slices.Repeat(odd.Pairing.Types, 2)
	add("names that look like code", randomModel(odd, 4), system, state)
	testkit.CheckModules(t, cases)
}
