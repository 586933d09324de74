package model

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestContinuingChangesNoForceWithinTheDataAndEveryCurveBeyond(t *testing.T) {
	for name, d := range designs() {
		if d.Kind != MCLNN || d.Continuations != nil {
			continue
		}
		t.Run(name, func(t *testing.T) {
			plain, windows := randomModel(d, 1), randomWindows(4, 3, data.Box{})
			plain.Training = d.Describe(windows, 1)
			continued := testkit.Must(plain.Continued(windows))
			path := filepath.Join(t.TempDir(), "weights.npz")
			testkit.Must(continued.Export(path, ExportOptions{}))
			w := windows[1]
			got, want := testkit.Must(testkit.Must(Load(path)).Accelerations(w.System, w.Frames...)), testkit.Must(plain.Accelerations(w.System, w.Frames...))
			testkit.Close(t, "accelerations", slices.Concat(got...), slices.Concat(want...), 1e-7)
			for _, c := range d.Terms().Curves {
				isOfAngle := strings.HasPrefix(c.Name, "angular") || strings.HasPrefix(c.Name, "dihedral")
				if _, has := continued.Design.Continuations[c.Name]; !has && !isOfAngle && !strings.HasSuffix(c.Name, "_0_0") {
					t.Errorf("%s is not among %q", c.Name, slices.Sorted(maps.Keys(continued.Design.Continuations)))
				}
			}
		})
	}
}

func TestAPotentialWhoseDataEndEarlyStillEndsAtTheCutoff(t *testing.T) {
	d, windows := designs()["cutoff"], randomWindows(2, 3, data.Box{})
	d.Pairing.Cutoff = 4
	m := randomModel(d, 1)
	m.Training = d.Describe(windows, 1)
	m = testkit.Must(m.Continued(windows))
	energy, force, err := m.PairLaw(0, []float64{1.2, 4 - 1e-9, 5})
	testkit.Close(t, "V and F", append(testkit.Must(energy, err), force...), []float64{energy[0], 0, 0, force[0], 0, 0}, 1e-7)
	if m.Design.Continuations["pair"].Above.Width == 0 {
		t.Error("nothing is continued above the data")
	}
}

// The accelerations are those that the release of version 3 gave. They reach into each of the model's walls.
func TestStoredWallsKeepTheirValues(t *testing.T) {
	stored := filepath.Join("..", "experiments", "testdata", "v3", "molecule")
	system := &data.System{Masses: []float64{1, 2, 1, 2}, Types: []string{"A", "B", "A", "B"}}
	state := data.State{Q: []float64{0, 0, 0, 0.9, 0, 0, 0, 1, 0.2, 1.1, 0.8, 0.5}, V: []float64{0.1, 0, 0, 0, 0, 0, 0, 0.3, 0, 0, 0, 0}}
	want := []float64{
		-1.5531552626367844, -0.44255528113802056, -0.3020813965706197, -0.19782881782062567, -2.4963172375729403, -1.5619890781840737,
		-0.0015929555750931607, -0.06672183929673728, -0.01618106210021304, 0.9752029269265644, 2.7509557977903185, 1.72112030751949,
	}
	for _, extension := range []string{".json", ".safetensors"} {
		testkit.Close(t, extension, testkit.Must(testkit.Must(Load(stored+extension)).Accelerations(system, state))[0], want, 1e-10)
	}
	_, err := Load(testkit.WriteFile(t, "model.json", strings.Replace(testkit.ReadFile(t, stored+".json"), `"edge": 1.3`, `"edge": -1`, 1)))
	testkit.BadInput(t, err, "edge")
}

func TestOnlyTheNearestImageOfABondedPartnerIsExcluded(t *testing.T) {
	d := designs()["cutoff"]
	d.Pairing.Cutoff = 2.5
	d.Topology.Bonds = []data.Bonded{{Kind: "1", Sites: [][]string{{"0", "1"}}}}
	m := randomModel(d, 1)
	clear(m.Weights[d.Terms().Curves[1].First:]) // the bond has no force
	system := &data.System{Masses: []float64{1, 1}, Box: data.Box{Vectors: [3][3]float64{{3, 0, 0}, {0, 9, 0}, {0, 0, 9}}, Periodic: [3]bool{true, true, true}}}
	state := data.State{Q: []float64{0, 0, 0, 1, 0, 0}, V: make([]float64, 6)}
	_, force, err := m.PairLaw(0, []float64{2})
	want := []float64{testkit.Must(force, err)[0], 0, 0, -force[0], 0, 0}
	testkit.Close(t, "engine", testkit.Must(m.Accelerations(system, state))[0], want, 1e-12)
	testkit.Close(t, "whole graph", testkit.Must(d.Lagrangian(system).Accelerations(m.Weights, state))[0], want, 1e-12)
}

func TestASimulationNamesTheFramesInWhichItsEnergyJumps(t *testing.T) {
	for dt, jumps := range map[float64]bool{0.1: false, 0.3: true} { // the energy swings by (ω dt)²/4
		_, drift, err := separations(knownLaw("(r-1)^2/2"), 1, 1.3, 0, SimulateOptions{Frames: 9, Dt: dt, Stride: int(1.2 / dt)})
		if err != nil || (drift.Jumps != nil) != jumps {
			t.Errorf("with steps of %g the energy jumps in the frames %v: %v", dt, drift.Jumps, err)
		}
	}
}
