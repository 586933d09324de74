package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
)

func TestAnIdealGasHasAPairCorrelationOfOne(t *testing.T) {
	const particles, edge = 1000, 10
	for dimensions := 1; dimensions <= 3; dimensions++ {
		rng, h, box := rand.New(rand.NewPCG(1, 1)), histogram{reach: 2}, data.Box{}
		for range 20 {
			q := make([]float64, 3*particles)
			for axis := range dimensions {
				box.Vectors[axis][axis], box.Periodic[axis] = edge, true
				for i := range particles {
					q[3*i+axis] = edge * rng.Float64()
				}
			}
			h.add(box, q, func(q r3.Vec) bool { return q.X < edge/2 })
		}
		_, g := h.correlation(particles/math.Pow(edge, float64(dimensions)), dimensions)
		inner, outer := stat.Mean(g[10:30], nil), stat.Mean(g[30:], nil)
		if math.Abs(inner-1) > 0.02 || math.Abs(outer-1) > 0.02 {
			t.Errorf("in %d dimensions g(r) is %.3f within, and %.3f further out", dimensions, inner, outer)
		}
	}
}
