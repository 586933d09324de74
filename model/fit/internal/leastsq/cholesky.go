package leastsq

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A wide matrix is worked on in panels of so many rows, and in strips of so many columns.
const panelRows, stripColumns = 48, 48

// decompose overwrites the upper triangle of a matrix with its Cholesky factor, if it is positive
// definite. Nearly all the work on a wide one is matrix products, which our kernel does several times
// as fast as Gonum. So this takes panels of rows off it (the right-looking method), until the rest is narrow.
func decompose(m *mat.SymDense) bool {
	raw := m.RawSymmetric()
	rest := blas64.General{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data}
	for rest.Rows > narrowColumns {
		corner, ok := lapack64.Potrf(leading(rest, panelRows))
		if !ok {
			return false
		}
		size := rest.Rows - panelRows
		panel := blas64.General{Rows: panelRows, Cols: size, Stride: raw.Stride, Data: rest.Data[panelRows:]}
		blas64.Trsm(blas.Left, blas.Trans, 1, corner, panel)
		rest.Rows, rest.Cols, rest.Data = size, size, panel.Data[panelRows*raw.Stride:]
		addGram(rest, -1, panel)
	}
	_, ok := lapack64.Potrf(leading(rest, rest.Rows))
	return ok
}

func leading(m blas64.General, size int) blas64.Symmetric {
	return blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: m.Stride, Data: m.Data}
}

// substitute overwrites X with (UᵀU)⁻¹X, by forward and back substitution of whole panels.
func substitute(u blas64.Triangular, x blas64.General) {
	product := make([]float64, panelRows*x.Cols)
	// solve takes the rows from first up to end, once those from known up to endOfKnown are done.
	solve := func(side blas.Transpose, first, end, known, endOfKnown int) {
		rows := x.Data[first*x.Cols : end*x.Cols]
		if known < endOfKnown {
			rowStep, colStep := u.Stride, 1
			if side == blas.Trans {
				rowStep, colStep = colStep, rowStep
			}
			kernel.MatMul(product, u.Data[first*rowStep+known*colStep:], x.Data[known*x.Cols:], end-first, endOfKnown-known, x.Cols, rowStep, colStep)
			floats.Sub(rows, product[:len(rows)])
		}
		corner := u
		corner.N, corner.Data = end-first, u.Data[first*u.Stride+first:]
		blas64.Trsm(blas.Left, side, 1, corner, blas64.General{Rows: end - first, Cols: x.Cols, Stride: x.Cols, Data: rows})
	}
	for first := 0; first < u.N; first += panelRows {
		solve(blas.Trans, first, min(first+panelRows, u.N), 0, first)
	}
	for end := u.N; end > 0; end -= panelRows {
		solve(blas.NoTrans, max(end-panelRows, 0), end, end, u.N)
	}
}
