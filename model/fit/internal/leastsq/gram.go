package leastsq

import (
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// This file multiplies a Jacobian by itself. With many types or bonds most of a row is zero,
// since a particle's force depends only on the curves of its own sites.

// narrowColumns are too few to repay a search for zeros.
const narrowColumns = 256

// gramOf returns AᵀA for the rows of A. The columns are whole vectors.
func gramOf(rows []float64, columns int) *mat.Dense {
	if columns <= narrowColumns {
		return mat.NewDense(columns, columns, denseGram(rows, columns))
	}
	gram := mat.NewDense(columns, columns, nil)
	for _, g := range groupRows(rows, columns) {
		g.addGramTo(gram)
	}
	return gram
}

func denseGram(rows []float64, columns int) []float64 {
	// Products of a few rows at a time stay in the cache.
	const rowsAtOnce = 96
	gram, product := make([]float64, columns*columns), make([]float64, columns*columns)
	for some := range slices.Chunk(rows, rowsAtOnce*columns) {
		kernel.MatMul(product, some, some, columns, len(some)/columns, columns, 1, columns)
		floats.Add(gram, product)
	}
	return gram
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
	compact := make([]float64, 0, len(g.rows)*width)
	for _, row := range g.rows {
		for _, first := range firsts {
			compact = append(compact, row[first:first+kernel.Lanes]...)
		}
	}
	product := denseGram(compact, width)
	for i := range width {
		from, to := product[i*width:], gram.RawRowView(firsts[i/kernel.Lanes]+i%kernel.Lanes)
		for k, first := range firsts {
			for lane := range kernel.Lanes {
				to[first+lane] += from[k*kernel.Lanes+lane]
			}
		}
	}
}
