package model

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func described(d Design) *Model {
	m := randomModel(d, 1)
	m.Training = d.Describe(randomWindows(4, 30, data.Box{}), 10)
	return m
}

func saved(t testing.TB, m *Model) string {
	path := filepath.Join(t.TempDir(), "mclnn.json")
	if err := m.Save(path); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestModelsReloadBitForBit(t *testing.T) {
	for name, d := range designs() {
		m := described(d)
		if got := testkit.Must(Load(filepath.Dir(saved(t, m)))); !reflect.DeepEqual(got, m) {
			t.Errorf("%s: the model changed", name)
		}
	}
}

func TestBadModelFilesAreRefused(t *testing.T) {
	good := string(testkit.Must(os.ReadFile(saved(t, described(designs()["plain"])))))
	firstBias := regexp.MustCompile(`"bias": \[[^,]+,`).FindString(good)
	for content, cause := range map[string]string{
		good[:len(good)/2]: "cut short",
		"":                 "not an mclnn model",
		"PK\x03\x04":       "cut short",
		`{"layers": []}`:   "not an mclnn model",
		strings.Replace(good, `"version": 4`, `"version": 5`, 1): "newer",
		strings.Replace(good, firstBias, `"bias": [`, 1):         "wrong shape",
		strings.Replace(good, firstBias, `"bias": [NaN,`, 1):     "NaN",
		strings.Replace(good, firstBias, `"bias": [null,`, 1):    "NaN",
		strings.Replace(good, firstBias, `"bias": [1e999,`, 1):   "1e999",
		strings.Replace(good, "[4, 3]", "[5, 3]", 1):             "wrong shape",
		strings.Replace(good, "[4, 3]", "[4, 99999999999]", 1):   "hidden",
		strings.Replace(good, "squareplus", "gelu", 1):           "activation",
		strings.Replace(good, `"kind"`, `"spin": 1, "kind"`, 1):  "spin",
	} {
		_, err := Load(testkit.WriteFile(t, "bad.json", content))
		testkit.BadInput(t, err, "bad.json", cause)
	}
}

func FuzzDecode(f *testing.F) {
	for _, d := range designs() {
		m := described(d)
		m.Training.Distances = nil
		f.Add(testkit.Must(os.ReadFile(saved(f, m))))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if m, err := decode(content); err == nil && len(m.Weights) != m.Design.Terms().Size {
			t.Errorf("%d weights were accepted for a design of %d", len(m.Weights), m.Design.Terms().Size)
		}
	})
}

func TestTrainingRangesShowTheGapInGravity(t *testing.T) {
	ranges := designs()["plain"].Describe(windowsOf(tasks["gravity"].trajectory(2000), 20), 10).Distances[0].Ranges
	if len(ranges) != 2 {
		t.Fatalf("ranges = %v, want two", ranges)
	}
	testkit.Close(t, "ranges", append(ranges[0][:], ranges[1][:]...), []float64{0.60, 2.03, 5.92, 12.0}, 3e-3)
}

// JSON reads "types": [] as a list that is empty, but not nil.
func TestAFieldWithAnEmptyListOfTypesActsOnAllParticles(t *testing.T) {
	d := designs()["uniform"]
	d.External.Types = []string{}
	m := randomModel(d, 1)
	if fields := m.Fields(); len(fields) != 1 || fields[0].Type != "" {
		t.Errorf("the fields are %v, want one without a type", fields)
	}
	if err := m.Accepts(unitMasses(4)); err != nil {
		t.Error(err)
	}
}
