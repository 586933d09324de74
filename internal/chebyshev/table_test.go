package chebyshev

import (
	"math"
	"testing"
)

func TestATableIsExactButNextToAKink(t *testing.T) {
	const kink = 1.234
	f := func(r float64) float64 { return math.Pow(r, -7) + max(kink-r, 0) }
	table := NewTable(1, func(r []float64) (values []float64, _ error) {
		for _, r := range r {
			values = append(values, f(r))
		}
		return values, nil
	})
	for r := 0.6; r < 3; r += 1e-3 {
		tolerance := 1e-10
		if math.Abs(r/kink-1) < 0.008 {
			tolerance = 3e-3
		}
		table.Cover(r*r, r*r)
		if miss := table.At(r*r)*r/f(r) - 1; !(math.Abs(miss) < tolerance) {
			t.Fatalf("at %g the table is off by %g", r, miss)
		}
	}
	if table.Level != finestTable {
		t.Errorf("the table is at level %d", table.Level)
	}
}
