package geometry

import (
	"maps"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

// closeByImages tries every image, which needs neither bins nor rounding.
func closeByImages(s Space, d r3.Vec, reach float64) bool {
	images := []r3.Vec{d}
	for a, periodic := range s.Periodic {
		for _, image := range images {
			for n := -3.0; periodic && n <= 3; n++ {
				images = append(images, r3.Add(image, r3.Scale(n, s.Cell[a])))
			}
		}
	}
	for _, image := range images {
		if r3.Norm(image) < reach {
			return true
		}
	}
	return false
}

func TestNeighboursMatchASearchOfAllImages(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	vectors := [3][3]float64{{9, 0, 0}, {2, 8, 0}, {-1, 3, 10}}
	for _, periodic := range [][3]bool{{}, {true, true, true}, {true, true, false}, {false, true, false}} {
		for _, reach := range []float64{0.7, 2, 3.5} {
			space := NewSpace(vectors, periodic)
			q := make([]float64, 3*90)
			for i := range q {
				q[i] = 14*rng.Float64() - 7
			}
			got, want := map[[2]int]int{}, map[[2]int]int{}
			space.Neighbours(q, reach, func(i, j int, _ float64) { got[[2]int{i, j}]++ })
			for j := range 90 {
				for i := range j {
					if closeByImages(space, r3.Sub(At(q, i), At(q, j)), reach) {
						want[[2]int{i, j}] = 1
					}
				}
			}
			if !maps.Equal(got, want) {
				t.Errorf("periodic %v, reach %v: found %d pairs, want %d", periodic, reach, len(got), len(want))
			}
		}
	}
}
