package model

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// ofTypes is a model of two types, whose masses are 2 and 3.
func ofTypes(a, b string) *Model {
	d := designs()["cutoff"]
	d.Pairing.Types = []string{a, b}
	m, seen := randomModel(d, 1), record.Coverage{Ranges: [][2]float64{{1, 1.6}}}
	m.Training = Training{Species: []data.Species{{Type: a, Mass: 2}, {Type: b, Mass: 3}}, Distances: []record.Coverage{seen, seen, seen}}
	return m
}

func lammpsLines(t *testing.T, m *Model, types ...string) (string, error) {
	path := filepath.Join(t.TempDir(), "law.table")
	usage, err := m.Export(path, ExportOptions{Types: types})
	return strings.ReplaceAll(usage, path, "FILE"), err
}

func massLines(usage string) string {
	return strings.Join(regexp.MustCompile(`(?m)^mass .*`).FindAllString(usage, -1), "; ")
}

func TestLAMMPSsTypesAreThoseOfTheUsersFiles(t *testing.T) {
	fromDataFile := ofTypes("H", "O")
	fromDataFile.Training.FromForces = true
	fromDataFile.Design.Topology.AtomTypes = []data.Species{{Type: "O", Mass: 16}, {Mass: 12}, {Type: "H", Mass: 2.014}}
	assumed := ofTypes("1", "2")
	assumed.Training.MassesAssumed, assumed.Training.Species = true, []data.Species{{Type: "1", Mass: 1}, {Type: "2", Mass: 1}}
	for name, c := range map[string]struct {
		model          *Model
		types          []string
		masses, unused string
	}{
		"by the alphabet": {ofTypes("P", "Fe"), nil, "mass 1 3; mass 2 2", ""},
		"given":           {ofTypes("P", "Fe"), []string{"P", "NULL", "Fe", "P"}, "mass 1 2; mass 3 3; mass 4 2", "1 2,2 2,2 3,2 4"},
		"numbers":         {ofTypes("3", "1"), nil, "mass 1 3; mass 3 2", "1 2,2 2,2 3"},
		"a data file's":   {fromDataFile, nil, "mass 1 16; mass 2 12; mass 3 2.014", "1 2,2 2,2 3"},
		"assumed masses":  {assumed, nil, "", ""},
	} {
		usage := testkit.Must(lammpsLines(t, c.model, c.types...))
		var unused []string
		for _, match := range regexp.MustCompile(`pair_coeff (\d \d) FILE MCLNN_UNUSED`).FindAllStringSubmatch(usage, -1) {
			unused = append(unused, match[1])
		}
		if massLines(usage) != c.masses || strings.Join(unused, ",") != c.unused {
			t.Errorf("%s gives\n%s", name, usage)
		}
	}
	_, err := lammpsLines(t, ofTypes("P", "Fe"), "fe", "P")
	testkit.BadInput(t, err, `did you mean`, "NULL")
	_, err = lammpsLines(t, ofTypes("P", "Fe"), "NULL")
	testkit.BadInput(t, err, "none of the model's types")
}

func TestLearnedMassesArePrintedWithTheirParticles(t *testing.T) {
	d := designs()["cutoff"]
	d.Masses = Masses{Names: []string{"a", "b"}, Guesses: []float64{1, 0.25}, Fixed: []bool{true, false}}
	m := testkit.Must(New(d, 1))
	m.Training = Training{MassesAssumed: true, Species: []data.Species{{Mass: 1}, {Mass: 0.25}}, Distances: []record.Coverage{{Ranges: [][2]float64{{1, 1.6}}}}}
	if usage := testkit.Must(lammpsLines(t, m)); !strings.Contains(usage, "particles [b]\nmass 2 0.25\n") {
		t.Error(usage)
	}
}
