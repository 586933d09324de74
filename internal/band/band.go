// Package band solves the linear equations of rigid links. Two links are coupled only if they share
// a particle, so in a good order their matrix is a narrow band, and a chain costs in proportion to
// its length. Gonum factorises only symmetric bands.
package band

import (
	"math"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// Order returns links in the breadth-first order of Cuthill and McKee. In that order, two links that
// share a particle are at most width apart.
func Order(links [][2]int) (ordered [][2]int, width int) {
	at, isTaken := map[int][]int{}, make([]bool, len(links))
	for k, link := range links {
		at[link[0]], at[link[1]] = append(at[link[0]], k), append(at[link[1]], k)
	}
	take := func(k int) {
		if !isTaken[k] {
			ordered = append(ordered, links[k])
			isTaken[k] = true
		}
	}
	next := 0 // the first of the ordered links whose neighbours are yet to be taken
	for seed := range links {
		take(seed)
		for ; next < len(ordered); next++ {
			for _, particle := range ordered[next] {
				for _, k := range at[particle] {
					take(k)
				}
			}
			width = max(width, len(ordered)-1-next)
		}
	}
	return ordered, width
}

// A Matrix is square, and zero beyond a width from its diagonal.
type Matrix struct {
	size, width int
	entries     []float64
}

// New returns a matrix that is yet to be factorised.
func New(size, width int) *Matrix { return &Matrix{size, width, make([]float64, size*(2*width+1))} }

func (m *Matrix) at(row, column int) *float64 { return &m.entries[row*2*m.width+m.width+column] }

// first and end bound the columns of a row within the band.
func (m *Matrix) first(row int) int { return max(row-m.width, 0) }
func (m *Matrix) end(row int) int   { return min(row+m.width+1, m.size) }

// Factorise finds LU by Doolittle's method. It does not pivot, so the matrix must be nearly
// symmetric and positive. It reports whether each row is independent of those before.
func (m *Matrix) Factorise(entry func(row, column int) float64) bool {
	const lost = 1e-12 // of a diagonal entry
	for i := range m.size {
		for j := m.first(i); j < m.end(i); j++ {
			*m.at(i, j) = entry(i, j)
		}
		diagonal := *m.at(i, i)
		for k := m.first(i); k < i; k++ {
			*m.at(i, k) /= *m.at(k, k)
			for j := k + 1; j < m.end(k); j++ {
				*m.at(i, j) -= *m.at(i, k) * *m.at(k, j)
			}
		}
		if !(math.Abs(*m.at(i, i)) > lost*math.Abs(diagonal)) {
			return false
		}
	}
	return true
}

// Solve replaces b, a matrix with the given number of columns, by A⁻¹b.
func (m *Matrix) Solve(b []float64, columns int) {
	if columns == 1 {
		m.solveVector(b)
		return
	}
	row := func(i int) []float64 { return b[i*columns:][:columns] }
	for i := range m.size {
		for k := m.first(i); k < i; k++ {
			kernel.Add(row(i), 1, row(i), -*m.at(i, k), row(k))
		}
	}
	for i := m.size - 1; i >= 0; i-- {
		for k := i + 1; k < m.end(i); k++ {
			kernel.Add(row(i), 1, row(i), -*m.at(i, k), row(k))
		}
		kernel.Affine(row(i), 1 / *m.at(i, i), row(i), 0)
	}
}

// solveVector is Solve for rows that are too short for a kernel.
func (m *Matrix) solveVector(b []float64) {
	for i := range m.size {
		for k := m.first(i); k < i; k++ {
			b[i] -= *m.at(i, k) * b[k]
		}
	}
	for i := m.size - 1; i >= 0; i-- {
		for k := i + 1; k < m.end(i); k++ {
			b[i] -= *m.at(i, k) * b[k]
		}
		b[i] /= *m.at(i, i)
	}
}
