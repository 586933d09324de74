// Package testkit gives tests the values that PyTorch computed, and the checks
// that they share.
package testkit

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
)

//go:embed testdata/values.json
var values []byte

// LoadReference decodes one top-level entry of the reference values.
func LoadReference(t testing.TB, name string, into any) {
	t.Helper()
	var all map[string]json.RawMessage
	if err := json.Unmarshal(values, &all); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(all[name], into); err != nil {
		t.Fatal(err)
	}
}

// Close fails the test unless |got − want| ≤ tolerance × |want|.
func Close(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	if distance, size := floats.Distance(got, want, 2), floats.Norm(want, 2); !(distance <= tolerance*size) {
		t.Errorf("%s: relative error %.3g, want at most %g", what, distance/size, tolerance)
	}
}

// A Loss is graph.Loss.
type Loss interface {
	Evaluate(x, gradient []float64) (float64, error)
}

// Evaluate returns the loss, followed by its gradient.
func Evaluate(t testing.TB, loss Loss, x []float64) []float64 {
	t.Helper()
	result := slices.Repeat([]float64{math.NaN()}, 1+len(x))
	var err error
	if result[0], err = loss.Evaluate(x, result[1:]); err != nil {
		t.Fatal(err)
	}
	return result
}

// CheckGradient compares the loss's gradient with central differences.
func CheckGradient(t testing.TB, loss Loss, x []float64) {
	t.Helper()
	want := fd.Gradient(nil, func(x []float64) float64 {
		value, err := loss.Evaluate(x, nil)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
	if floats.Norm(want, 2) == 0 {
		t.Fatal("the loss is flat")
	}
	Close(t, "gradient against finite differences", Evaluate(t, loss, x)[1:], want, 1e-6)
}

// Must returns value, and panics on an error. It keeps the set-up of tests short.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// BadInput fails the test unless err is an input error that holds every part.
func BadInput(t testing.TB, err error, parts ...string) {
	t.Helper()
	if !fault.IsInput(err) {
		t.Errorf("error = %v, want an input error with %q", err, parts)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q does not say %q", err, part)
		}
	}
}

// WriteFile writes a temporary file, and returns its path.
func WriteFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Root returns the folder of the module that the test runs in.
func Root() string {
	dir := Must(os.Getwd())
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}

// IsLong reports whether the tests that take many seconds are asked for.
func IsLong() bool { return os.Getenv("MCLNN_LONG_TESTS") != "" }

// Long skips such a test unless they are.
func Long(t testing.TB) {
	t.Helper()
	if !IsLong() {
		t.Skip("it takes many seconds: set MCLNN_LONG_TESTS=1")
	}
}

// PublicFile returns the path of one of the public trajectories, which are not
// part of the repository. It skips the test if they are absent.
func PublicFile(t testing.TB, name string) string {
	t.Helper()
	dir := cmp.Or(os.Getenv("MCLNN_TEST_DATA"), filepath.Join(Root(), "..", "shared", "data"))
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the public trajectories are absent: set MCLNN_TEST_DATA to their folder")
	}
	return filepath.Join(dir, name)
}

// ReadFile returns the content of a file.
func ReadFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// A PairModel is a model.Model.
type PairModel interface {
	PairLaw(kind int, r []float64) (energy, force []float64, err error)
}

// ForceError returns the relative RMS error of a pair force over a histogram of distances.
func ForceError(m PairModel, kind int, histogram [][2]float64, want func(r float64) float64) float64 {
	var r []float64
	for _, bin := range histogram {
		r = append(r, bin[0])
	}
	_, forces, err := m.PairLaw(kind, r)
	var difference, size float64
	for i, force := range Must(forces, err) {
		share, exact := histogram[i][1], want(r[i])
		difference, size = difference+share*(force-exact)*(force-exact), size+share*exact*exact
	}
	return math.Sqrt(difference / size)
}
