package band

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestSolveAgreesWithADenseSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for size := 1; size < 9; size++ {
		for width := range size {
			dense, right := mat.NewDense(size, size, nil), mat.NewDense(size, 5, nil)
			dense.Apply(func(i, j int, _ float64) float64 {
				if i == j {
					return 10
				} else if max(i-j, j-i) > width {
					return 0
				}
				return rng.NormFloat64()
			}, dense)
			right.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, right)
			var want mat.Dense
			testkit.Must(0, want.Solve(dense, right))
			m, got := New(size, width), right.RawMatrix().Data
			if !m.Factorise(dense.At) {
				t.Fatal("a dominant diagonal counts as singular")
			}
			m.Solve(got, 5)
			testkit.Close(t, "solution", got, want.RawMatrix().Data, 1e-13)
		}
	}
}

func TestDependentRowsAreReported(t *testing.T) {
	for gap, want := range map[float64]bool{1e-11: true, 1e-13: false} {
		if New(2, 1).Factorise(mat.NewDense(2, 2, []float64{1, 1, 1, 1 + gap}).At) != want {
			t.Errorf("rows that differ by %g: want %t", gap, want)
		}
	}
}

func TestAShuffledRingGetsANarrowBand(t *testing.T) {
	rng, links := rand.New(rand.NewPCG(3, 4)), [][2]int{{100, 101}}
	for _, i := range rng.Perm(50) {
		links = append(links, [2]int{i, (i + 1) % 50})
	}
	ordered, width := Order(links)
	if len(ordered) != len(links) || width != 2 {
		t.Fatalf("%d links, with a width of %d", len(ordered), width)
	}
	for i, a := range ordered {
		for j, b := range ordered[:i] {
			if (slices.Contains(a[:], b[0]) || slices.Contains(a[:], b[1])) && i-j > width {
				t.Errorf("%v and %v are %d apart", a, b, i-j)
			}
		}
	}
}
