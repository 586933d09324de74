package leastsq

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// symmetric copies the upper triangle of a square matrix.
func symmetric(m mat.Matrix) *mat.SymDense {
	size, _ := m.Dims()
	if s, isSymmetric := m.(*mat.SymDense); isSymmetric && size > 0 { // Gonum would copy it an element at a time
		clone := mat.NewSymDense(size, nil)
		clone.CopySym(s)
		return clone
	}
	return mat.NewSymDense(size, mat.DenseCopyOf(m).RawMatrix().Data)
}

// A cholesky is the upper factor U of a matrix UᵀU. Gonum's type would also estimate the
// condition, which is dear and of no account: the method is blind to the unknowns' scales.
type cholesky struct{ *mat.TriDense }

// factorise returns the Cholesky factor of normal equations. Where round-off or an unknown
// that no residual depends on leaves them singular, it raises the diagonal by as little as
// it can, which keeps such an unknown where it is.
func factorise(normal *mat.SymDense) (cholesky, bool) {
	size := normal.SymmetricDim()
	raised := mat.NewSymDense(size, nil)
	for ridge := 1e-14; ridge < 1; ridge *= 100 {
		raised.CopySym(normal)
		for i := range size {
			raised.SetSym(i, i, cmp.Or(math.Abs(normal.At(i, i))*(1+ridge), 1))
		}
		if decompose(raised) {
			return cholesky{mat.NewTriDense(size, mat.Upper, raised.RawSymmetric().Data)}, true
		}
	}
	return cholesky{}, false
}

// solveWith returns A⁻¹B.
func solveWith(factor cholesky, right mat.Matrix) *mat.Dense {
	x := mat.DenseCopyOf(right)
	if raw := x.RawMatrix(); raw.Cols == 1 {
		vector := blas64.Vector{N: raw.Rows, Inc: 1, Data: raw.Data}
		blas64.Trsv(blas.Trans, factor.RawTriangular(), vector)
		blas64.Trsv(blas.NoTrans, factor.RawTriangular(), vector)
		return x
	}
	rows, cols := x.Dims()
	for first := 0; first < cols; first += stripColumns {
		place := x.Slice(0, rows, first, min(first+stripColumns, cols)).(*mat.Dense)
		strip := mat.DenseCopyOf(place)
		substitute(factor.RawTriangular(), strip.RawMatrix())
		place.Copy(strip)
	}
	return x
}

func (c cholesky) logDeterminant() (sum float64) {
	for i := range c.RawTriangular().N {
		sum += 2 * math.Log(c.At(i, i))
	}
	return sum
}

func solve(normal *mat.SymDense, right mat.Matrix) (*mat.Dense, bool) {
	factor, ok := factorise(normal)
	if !ok {
		return nil, false
	}
	return solveWith(factor, right), true
}

func column(values []float64) *mat.VecDense { return mat.NewVecDense(len(values), values) }

// times returns Ax.
func times(a mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, column(x))
	return product.RawVector().Data
}

// quadratic returns xᵀAx.
func quadratic(a mat.Matrix, x []float64) float64 { return mat.Inner(column(x), a, column(x)) }

// isPositive reports whether a matrix is positive definite, round-off aside.
func isPositive(m *mat.SymDense) bool {
	raised := symmetric(m)
	for i := range m.SymmetricDim() {
		raised.SetSym(i, i, m.At(i, i)*(1+1e-6))
	}
	return decompose(raised)
}

// polish improves the least x of a loss that is linearised at from, plus a prior, by iterative
// refinement. A step from where a stiff prior is large loses its digits, and this wins them back.
func polish(x, from []float64, factor cholesky, information, prior mat.Matrix, slope []float64) {
	gradient := times(information, floats.SubTo(make([]float64, len(x)), x, from))
	floats.Add(gradient, slope)
	floats.Add(gradient, times(prior, x))
	floats.Sub(x, solveWith(factor, column(gradient)).RawMatrix().Data)
}
