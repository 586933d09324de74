package leastsq

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func positiveMatrix(size int) *mat.SymDense {
	rows := blockRows(2*size, size, 1, rand.New(rand.NewPCG(5, 6)))
	m := ScaledIdentity(size, 1)
	m.SymRankK(m, 1, rows.T())
	return m
}

func TestTheCholeskyFactorIsGonums(t *testing.T) {
	for _, size := range []int{5, narrowColumns, narrowColumns + 1, 403} {
		m := positiveMatrix(size)
		var want mat.Cholesky
		got, ok := factorise(m)
		if !want.Factorize(m) || !ok {
			t.Fatalf("no factor of size %d", size)
		}
		testkit.Close(t, "the factor", mat.DenseCopyOf(got).RawMatrix().Data, mat.DenseCopyOf(want.RawU()).RawMatrix().Data, 1e-12)
	}
}

func TestManyRightSidesAreSolved(t *testing.T) {
	for _, size := range []int{3, panelRows, 2*panelRows + 7} {
		m, want := positiveMatrix(size), blockRows(size, stripColumns+5, 1, rand.New(rand.NewPCG(1, 1)))
		var right mat.Dense
		right.Mul(m, want)
		got, _ := solve(m, &right)
		testkit.Close(t, "the solution", got.RawMatrix().Data, want.RawMatrix().Data, 1e-11)
	}
}

func TestAWideMatrixIsNotPositiveWhereverItsFaultLies(t *testing.T) {
	const size = 403
	positive := positiveMatrix(size)
	for _, i := range []int{0, 60, size - 1} {
		m := symmetric(positive)
		if m.SetSym(i, i, -1); isPositive(m) {
			t.Errorf("−1 at %d was missed", i)
		}
	}
}

func BenchmarkFactorise(b *testing.B) {
	m := positiveMatrix(1800)
	for b.Loop() {
		factorise(m)
	}
}
