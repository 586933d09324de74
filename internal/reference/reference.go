// Package reference gives tests the values that PyTorch computed, and the checks
// that they share.
package reference

import (
	_ "embed"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

//go:embed testdata/values.json
var values []byte

// Load decodes one top-level entry of the reference values.
func Load(t testing.TB, name string, into any) {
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
