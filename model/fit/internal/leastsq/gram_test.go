package leastsq

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// blockRows have a few columns in common, and a block of their own kind.
func blockRows(count, columns, kinds int, rng *rand.Rand) *mat.Dense {
	a, span := mat.NewDense(count, columns, nil), columns/(kinds+1)
	for i := range count - 1 { // the last stays empty
		first := span * (1 + rng.IntN(kinds))
		for k := range span {
			a.Set(i, k, rng.NormFloat64())
			a.Set(i, first+k, rng.NormFloat64()*float64(rng.IntN(2)))
		}
	}
	return a
}

func TestTheGramMatrixIsThePlainProductHoweverTheZerosLie(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, columns := range []int{8, narrowColumns, narrowColumns + 4, 600} {
		for _, kinds := range []int{1, 7} {
			a := blockRows(210, columns, kinds, rng)
			var want mat.Dense
			want.Mul(a.T(), a)
			testkit.Close(t, "AᵀA", gramOf(a.RawMatrix().Data, columns).RawMatrix().Data, want.RawMatrix().Data, 1e-13)
		}
	}
}

func TestRowsAreGroupedByTheirKind(t *testing.T) {
	const count, columns, kinds = 400, 1600, 9
	cost := 0
	for _, g := range groupRows(blockRows(count, columns, kinds, rand.New(rand.NewPCG(3, 4))).RawMatrix().Data, columns) {
		cost += costOfProduct(len(g.rows), g.size)
	}
	if dense := costOfProduct(count, columns/4); cost > dense/8 {
		t.Errorf("the groups cost %d, and the whole product %d", cost, dense)
	}
}

func TestANaNAmidZerosReachesTheGramMatrix(t *testing.T) {
	const columns = 2 * narrowColumns
	row := make([]float64, columns)
	row[300] = math.NaN()
	if got := gramOf(row, columns).At(300, 300); !math.IsNaN(got) {
		t.Error(got)
	}
}
