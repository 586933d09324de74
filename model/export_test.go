package model

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

func TestExportsNeverDropATerm(t *testing.T) {
	for name, cause := range map[string]string{
		"bonds": "bonds", "gated": "gates", "three body": "three-body", "kinetic": "kinetic", "friction": "friction", "baseline": "no potential between pairs",
	} {
		m, path := described(designs()[name]), filepath.Join(t.TempDir(), "out")
		for _, format := range []string{"onnx", "lammps", "csv"} {
			_, err := m.Export(path, ExportOptions{Format: format})
			testkit.BadInput(t, err, cause)
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: a refused export left a file", name)
		}
		count := 0
		for _, tensor := range m.tensors() {
			count += len(tensor.Values)
		}
		if count != len(m.Weights) {
			t.Errorf("%s: the tensors hold %d of %d weights", name, count, len(m.Weights))
		}
	}
}

func TestCSVForceIsMinusTheSlope(t *testing.T) {
	m, path := described(designs()["types"]), filepath.Join(t.TempDir(), "law.csv")
	_, err := m.Export(path, ExportOptions{Format: "csv"})
	testkit.BadInput(t, err, "A:A, A:B, B:B")
	testkit.Must(m.Export(path, ExportOptions{Format: "csv", Pair: "B:A", Range: [2]float64{1, 1.0002}, Points: 3}))
	rows := testkit.Must(csv.NewReader(strings.NewReader(string(testkit.Must(os.ReadFile(path))))).ReadAll())
	at := func(row, column int) float64 { return testkit.Must(strconv.ParseFloat(rows[row][column], 64)) }
	testkit.Close(t, "F", []float64{at(2, 2)}, []float64{(at(1, 1) - at(3, 1)) / (at(3, 0) - at(1, 0))}, 1e-6)
}

func TestLAMMPSLinesKeepNamesAsText(t *testing.T) {
	m := described(designs()["plain"])
	m.Training.Species = []data.Species{{Type: "A\nshell rm &", Mass: 2}}
	path := filepath.Join(t.TempDir(), "my $table #1")
	usage := testkit.Must(m.Export(path, ExportOptions{Format: "lammps"}))
	if !strings.Contains(usage, `"`+path+`"`) || strings.Contains(usage, "\nshell") || strings.Contains(usage, "&\n") {
		t.Errorf("unsafe input lines:\n%s", usage)
	}
}

func TestBaselineRefusesWhatItCannotDo(t *testing.T) {
	m := described(designs()["baseline"])
	_, err := m.Start(unitMasses(3), springStart, 0.01)
	testkit.BadInput(t, err, "4 particles", "cannot run 3")
	_, err = m.Explain()
	testkit.BadInput(t, err, "formula")
}

func TestSimulateReportsTheShareOfUntrainedDistances(t *testing.T) {
	m := described(designs()["plain"])
	m.Training.Distances[0].Ranges = [][2]float64{{0.5, 1.5}}
	line := data.State{Q: []float64{0, 0, 0, 1, 0, 0, 2, 0, 0}, V: make([]float64, 9)}
	drift := testkit.Must(m.Simulate(context.Background(), unitMasses(3), line, SimulateOptions{Frames: 2}, func(float64, data.State) error { return nil }))
	testkit.Close(t, "share", []float64{drift.Untrained}, []float64{1.0 / 3}, 1e-15)
}

func TestAPairThatTrainingNeverSawHasNoLaw(t *testing.T) {
	m, path := described(designs()["types"]), filepath.Join(t.TempDir(), "law")
	m.Training.Distances[2] = record.Coverage{}
	_, err := m.Export(path, ExportOptions{Format: "onnx", Pair: "B:B"})
	testkit.BadInput(t, err, "no pair B:B")
	_, err = m.Export(path, ExportOptions{Format: "lammps"})
	testkit.BadInput(t, err, "no pair B:B", "--pair")
	testkit.Must(m.Export(path, ExportOptions{Format: "lammps", Pair: "A:B"}))

	ignore := func(float64, data.State) error { return nil }
	start, options := data.State{Q: []float64{0, 0, 0, 1, 0, 0}, V: make([]float64, 6)}, SimulateOptions{Frames: 2, Dt: 1e-3}
	testkit.Must(m.Simulate(context.Background(), &data.System{Masses: []float64{1, 1}, Types: []string{"A", "B"}}, start, options, ignore))
	_, err = m.Simulate(context.Background(), &data.System{Masses: []float64{1, 1}, Types: []string{"B", "B"}}, start, options, ignore)
	testkit.BadInput(t, err, "no pair B:B")
}

func TestOneDistanceGivesNoFormula(t *testing.T) {
	m := testkit.Must(Load("testdata/linear_spring.json"))
	for i, histogram := 0, m.Training.Distances[0].Histogram; i < len(histogram); i++ {
		histogram[i][0] = 1.5 + 1e-9*float64(i) // as in a circular orbit
	}
	if e := testkit.Must(m.Explain())[0]; e.Good || !strings.Contains(e.Doubt, "wider range") {
		t.Errorf("explain offers %s (%s)", e.Formula, e.Doubt)
	}
}
