package dynamics

import (
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/sample"
)

func atEach(f func(float64) float64) chebyshev.Function {
	return func(r []float64) ([]float64, error) { return sample.Each(r, f), nil }
}

// The well is half as wide as a spline's piece there, so only the octaves can hold it.
func TestATableHoldsANarrowWellAndDistancesBelowItsSplines(t *testing.T) {
	const cutoff, centre, width = 3, 1.5, 0.005
	well := func(r float64) float64 { return math.Exp(-(r - centre) * (r - centre) / (2 * width * width)) }
	curve := [2]func(float64) float64{
		func(r float64) float64 { return 1/r - width*well(r) },
		func(r float64) float64 { return -1/(r*r) + (r-centre)/width*well(r) },
	}
	table, err := newTable(atEach(curve[0]), atEach(curve[1]), cutoff, new(sync.Mutex))
	if err != nil {
		t.Fatal(err)
	}
	if smooth := table.usual.Value(1); !(math.Abs(smooth-1) < 1e-12) {
		t.Errorf("the splines give %g where the curve is smooth, and 1", smooth)
	}
	random := rand.New(rand.NewPCG(1, 2))
	var r []float64
	for range 300 {
		r = append(r, 0.1+2.9*random.Float64(), centre+width*random.NormFloat64())
	}
	for order, want := range curve {
		got := make([]float64, len(r))
		table.Read(got, order, r, sample.Each(r, math.Log))
		for i := range r {
			if !(math.Abs(got[i]-want(r[i])) < 1e-6) {
				t.Fatalf("derivative %d at %g is %g, want %g", order, r[i], got[i], want(r[i]))
			}
		}
	}
}
