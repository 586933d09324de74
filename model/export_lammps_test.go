package model

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/export/pairtable"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// F/r is a cubic in r², which the second spline holds exactly. Few rows or few
// internal points must each spoil a steep force.
func TestThePredictionOfLAMMPSsForce(t *testing.T) {
	miss := func(force func(float64) float64, rows, internal int) float64 {
		forces := make([]float64, rows)
		for i := range forces {
			forces[i] = force(0.5 + 2*float64(i)/float64(rows-1))
		}
		return math.Abs(pairtable.Force(0.5, 2.5, forces, internal)(1.003)/force(1.003) - 1)
	}
	gentle, steep := func(r float64) float64 { return r + r*r*r }, func(r float64) float64 { return math.Pow(r, -13) }
	if miss(gentle, 400, 20) > 1e-6 || miss(steep, 4000, 4000) > 1e-8 || miss(steep, 15, 4000) < 0.1 || miss(steep, 4000, 15) < 0.1 {
		t.Error(miss(gentle, 400, 20), miss(steep, 4000, 4000), miss(steep, 15, 4000), miss(steep, 4000, 15))
	}
}

func TestTooFewPointsAreRefusedWithEnough(t *testing.T) {
	m := testkit.Must(Load(filepath.Join("..", "experiments", "testdata", "v1", "mixture.json")))
	path := filepath.Join(t.TempDir(), "table")
	_, err := m.Export(path, ExportOptions{Format: "lammps", Points: 10})
	testkit.BadInput(t, err, "with 10 points", "or more")
	enough := testkit.Must(strconv.Atoi(regexp.MustCompile(`--points (\d+)`).FindStringSubmatch(err.Error())[1]))
	testkit.Must(m.Export(path, ExportOptions{Format: "lammps", Points: enough}))
	if !strings.Contains(testkit.ReadFile(t, path), fmt.Sprintf("\nN %d R", enough)) {
		t.Errorf("the table does not have the %d points asked for", enough)
	}
}

func TestATableAndAFormulaAreInTheDatasUnits(t *testing.T) {
	m, path := testkit.Must(Load("testdata/linear_spring.json")), filepath.Join(t.TempDir(), "table")
	m.Training.Units = "metal"
	const joules = 1e-3 / 6.02214076e23 * 1e-20 / 1e-24 // of 1 g/mol × Å²/ps²
	const k = joules / 1.602176634e-19
	testkit.Must(m.Export(path, ExportOptions{Format: "lammps", Range: [2]float64{0.9, 1.5}}))
	table := testkit.ReadFile(t, path)
	words := strings.Fields(table)
	testkit.Close(t, "F(1.5)", []float64{testkit.Must(strconv.ParseFloat(words[len(words)-1], 64))}, []float64{-k / 2}, 1e-4)
	e := testkit.Must(m.Explain())[0]
	testkit.Close(t, "k", []float64{e.InUnits.Constants["k"] / k, e.Constants["k"], e.InUnits.Constants["r0"]}, []float64{1, 1, 1}, 1e-4)
	if !strings.HasPrefix(table, "# UNITS: metal ") || e.InUnits.Energy != "eV" {
		t.Errorf("the table begins %q, and the formula is in %s", table[:20], e.InUnits.Energy)
	}
}

func TestAPairCountsByItsShareOfTheAcceleration(t *testing.T) {
	d := designs()["plain"]
	d.Pairing.MassCoupled = true
	m := randomModel(d, 1)
	m.Training.Distances = []record.Coverage{{Ranges: [][2]float64{{0.9, 1.6}}}}
	for second, untrained := range map[float64]float64{1.0025: 1.0 / 3, 1.5: 0} { // the Moon, and Mars
		state := data.State{Q: []float64{0, 0, 0, 1, 0, 0, second, 0, 0}, V: make([]float64, 9)}
		drift := testkit.Must(m.Simulate(context.Background(), &data.System{Masses: []float64{1, 3e-6, 4e-8}}, state,
			SimulateOptions{Frames: 1, Dt: 1}, func(float64, data.State) error { return nil }))
		if drift.Untrained != untrained {
			t.Errorf("with a body at %g, a share of %g is untrained, want %g", second, drift.Untrained, untrained)
		}
	}
}
