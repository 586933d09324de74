package leastsq

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// decompose overwrites the upper triangle of a matrix with its Cholesky factor, if it is positive
// definite. Nearly all the work on a wide one is matrix products, which our kernel does several times
// as fast as Gonum. So this takes panels of rows off it (the right-looking method), until the rest is narrow.
func decompose(m *mat.SymDense) bool {
	const panelRows = 48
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
		subtractGram(rest, panel)
	}
	_, ok := lapack64.Potrf(leading(rest, rest.Rows))
	return ok
}

func leading(m blas64.General, size int) blas64.Symmetric {
	return blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: m.Stride, Data: m.Data}
}

// subtractGram takes PᵀP off the upper triangle of a matrix, a strip of columns at a time. It spoils the lower one.
func subtractGram(m, panel blas64.General) {
	const stripColumns = 48
	strip, product := make([]float64, panel.Rows*stripColumns), make([]float64, m.Rows*stripColumns)
	for first := 0; first < m.Cols; first += stripColumns {
		end := min(first+stripColumns, m.Cols)
		width := end - first
		for i := range panel.Rows {
			copy(strip[i*width:], panel.Data[i*panel.Stride:][first:end])
		}
		kernel.MatMul(product, panel.Data, strip, end, panel.Rows, width, 1, panel.Stride)
		for i := range end {
			floats.Sub(m.Data[i*m.Stride:][first:end], product[i*width:][:width])
		}
	}
}
