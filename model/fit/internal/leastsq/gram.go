package leastsq

import (
	"math/bits"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// This file multiplies a Jacobian by itself. With many types or bonds most of a row is zero,
// since a particle's force depends only on the curves of its own sites.

// narrowColumns are too few to repay a search for zeros.
const narrowColumns = 256

// gramOf returns AᵀA for the rows of A. The columns are whole vectors.
func gramOf(rows []float64, columns int) *mat.Dense {
	gram := mat.NewDense(columns, columns, nil)
	if columns <= narrowColumns {
		addDenseGram(gram.RawMatrix(), rows)
	} else {
		for _, g := range groupRows(rows, columns) {
			g.addGramTo(gram)
		}
	}
	mirror(gram.RawMatrix())
	return gram
}

// So many rows stay in the cache while they are multiplied.
const rowsAtOnce = 96

// addDenseGram adds the rows' products to the upper triangle.
func addDenseGram(gram blas64.General, rows []float64) {
	for some := range slices.Chunk(rows, rowsAtOnce*gram.Cols) {
		addGram(gram, 1, blas64.General{Rows: len(some) / gram.Cols, Cols: gram.Cols, Stride: gram.Cols, Data: some})
	}
}

// addGram adds PᵀP times a sign to the upper triangle of a matrix, a strip of columns at a time. It spoils the lower one.
func addGram(m blas64.General, sign float64, panel blas64.General) {
	scratch := scratches.Get().(*[2][]float64)
	defer scratches.Put(scratch)
	scratch[0], scratch[1] = kernel.Zeros(scratch[0], panel.Rows*stripColumns), kernel.Zeros(scratch[1], m.Rows*stripColumns)
	strip, product := scratch[0], scratch[1]
	for first := 0; first < m.Cols; first += stripColumns {
		end := min(first+stripColumns, m.Cols)
		width := end - first
		for i := range panel.Rows {
			copy(strip[i*width:], panel.Data[i*panel.Stride:][first:end])
		}
		kernel.MatMul(product, panel.Data, strip, end, panel.Rows, width, 1, panel.Stride)
		for i := range end {
			sums := m.Data[i*m.Stride:][first:end]
			kernel.Add(sums, 1, sums, sign, product[i*width:])
		}
	}
}

var scratches = sync.Pool{New: func() any { return new([2][]float64) }}

// mirror copies the upper triangle to the lower one, in squares that stay in the cache.
func mirror(m blas64.General) {
	for first := 0; first < m.Rows; first += stripColumns {
		for i := first + 1; i < m.Rows; i++ {
			for j := first; j < min(i, first+stripColumns); j++ {
				m.Data[i*m.Stride+j] = m.Data[j*m.Stride+i]
			}
		}
	}
}

// A support has a bit for each vector of columns, which is set if any of those is not zero.
type support []uint64

func supportOf(row []float64) support {
	s := make(support, len(row)/kernel.Lanes/64+1)
	for column, x := range row {
		if vector := column / kernel.Lanes; x != 0 {
			s[vector/64] |= 1 << (vector % 64)
		}
	}
	return s
}

// sizeWith counts the vectors that are in either support.
func (s support) sizeWith(other support) (size int) {
	for i := range s {
		size += bits.OnesCount64(s[i] | other[i])
	}
	return size
}

// firstColumns returns where each of its vectors begins.
func (s support) firstColumns() (firsts []int) {
	for vector := range 64 * len(s) {
		if s[vector/64]&(1<<(vector%64)) != 0 {
			firsts = append(firsts, vector*kernel.Lanes)
		}
	}
	return firsts
}

// A rowGroup is rows that are multiplied together, on the union of their supports.
type rowGroup struct {
	rows    [][]float64
	support support
	size    int
}

// costOfProduct is in proportion to the time that a group takes.
func costOfProduct(rows, size int) int {
	const scatteringInRows = 48 // adding the product to the whole takes as long as so many more rows
	return (rows + scatteringInRows) * size * size
}

// groupRows puts each row where it adds the least cost: in an earlier group, or in a new one.
func groupRows(rows []float64, columns int) (groups []*rowGroup) {
	for row := range slices.Chunk(rows, columns) {
		s := supportOf(row)
		best, least := &rowGroup{support: s}, costOfProduct(1, s.sizeWith(s))
		for _, g := range groups {
			if added := costOfProduct(len(g.rows)+1, g.support.sizeWith(s)) - costOfProduct(len(g.rows), g.size); added <= least {
				best, least = g, added
			}
		}
		if best.rows == nil {
			groups = append(groups, best)
		}
		best.rows, best.size = append(best.rows, row), best.support.sizeWith(s)
		for i := range s {
			best.support[i] |= s[i]
		}
	}
	return groups
}

func (g *rowGroup) addGramTo(gram *mat.Dense) {
	if g.size == 0 {
		return
	}
	firsts, width := g.support.firstColumns(), g.size*kernel.Lanes
	compact, product := make([]float64, 0, rowsAtOnce*width), mat.NewDense(width, width, nil)
	for some := range slices.Chunk(g.rows, rowsAtOnce) {
		compact = compact[:0]
		for _, row := range some {
			for _, first := range firsts {
				compact = append(compact, row[first:first+kernel.Lanes]...)
			}
		}
		addDenseGram(product.RawMatrix(), compact)
	}
	for i := range width {
		from, to := product.RawRowView(i), gram.RawRowView(firsts[i/kernel.Lanes]+i%kernel.Lanes)
		for k := i / kernel.Lanes; k < len(firsts); k++ {
			for lane := range kernel.Lanes {
				to[firsts[k]+lane] += from[k*kernel.Lanes+lane]
			}
		}
	}
}
