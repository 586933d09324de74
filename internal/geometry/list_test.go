package geometry

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

// byBruteForce tries every pair in every cell nearby, in the order of a List.
func byBruteForce(s Space, q []float64, cutoff float64) (near []r3.Vec) {
	laps := func(a int) []float64 {
		if !s.Periodic[a] {
			return []float64{0}
		}
		return []float64{-6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6}
	}
	var shifts []r3.Vec
	for _, x := range laps(0) {
		for _, y := range laps(1) {
			for _, z := range laps(2) {
				shifts = append(shifts, r3.Add(r3.Add(r3.Scale(x, s.Cell[0]), r3.Scale(y, s.Cell[1])), r3.Scale(z, s.Cell[2])))
			}
		}
	}
	for i := range len(q) / 3 {
		for j := i; j < len(q)/3; j++ {
			for k, shift := range shifts {
				d := r3.Add(r3.Sub(At(q, i), At(q, j)), shift)
				if r3.Norm(d) < cutoff && (i < j || k > len(shifts)/2) {
					near = append(near, d)
				}
			}
		}
	}
	return near
}

func TestAListHoldsEveryImageInOneOrderAsTheParticlesMove(t *testing.T) {
	const cutoff = 1.5
	alike := func(a, b r3.Vec) bool { return r3.Norm(r3.Sub(a, b)) < 1e-13 } // Arm fuses multiplies and adds
	for name, c := range map[string]struct {
		edges     [3]float64
		periodic  [3]bool
		particles int
	}{
		"open":                      {[3]float64{5, 5, 5}, [3]bool{}, 80},
		"wide":                      {[3]float64{5, 4, 4}, [3]bool{true, true, true}, 70},
		"just over twice the reach": {[3]float64{3.3, 3.3, 3.3}, [3]bool{true, true, true}, 9},
		"just under":                {[3]float64{2.9, 2.9, 2.9}, [3]bool{true, true, true}, 9},
		"one particle":              {[3]float64{0.9, 1, 1.1}, [3]bool{true, true, true}, 1},
		"a slab":                    {[3]float64{7, 0.8, 7}, [3]bool{true, true, false}, 90},
		"a wire":                    {[3]float64{1.2, 2, 30}, [3]bool{true, true, true}, 70},
	} {
		rng, e := rand.New(rand.NewPCG(1, 2)), c.edges
		space := NewSpace([3][3]float64{{e[0], 0, 0}, {0.3, e[1], 0}, {-0.2, 0.25, e[2]}}, c.periodic)
		q := make([]float64, 3*c.particles)
		for i := range q {
			q[i] = e[i%3] * (2*rng.Float64() - 0.5)
		}
		var list List
		list.Reset(space, cutoff, nil)
		for move := range 4 {
			var got []r3.Vec
			for _, pair := range list.At(q) {
				if d := pair.Displacement(q); r3.Norm(d) < cutoff {
					got = append(got, d)
				}
			}
			if want := byBruteForce(space, q, cutoff); len(want) == 0 || !slices.EqualFunc(got, want, alike) {
				t.Fatalf("%s, after %d moves: %d pairs differ from the %d of brute force", name, move, len(got), len(want))
			}
			for i := range q {
				q[i] += 0.04 * rng.Float64()
			}
		}
	}
}

func TestAListWithNoCutoffKeepsPairsThatWereOnceBeyondMeasure(t *testing.T) {
	var list List
	list.Reset(NewSpace([3][3]float64{}, [3]bool{}), math.Inf(1), nil)
	list.At([]float64{0, 0, 0, 1e200, 0, 0, 0, 1, 0})
	if pairs := list.At([]float64{0, 0, 0, 1, 0, 0, 0, 1, 0}); len(pairs) != 3 {
		t.Errorf("three particles have the pairs %v", pairs)
	}
}
