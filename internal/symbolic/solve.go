package symbolic

import (
	"errors"
	"fmt"
	"math"
)

// ErrSingular means that a Solve met a matrix with no inverse.
var ErrSingular = errors.New("the Hessian of the Lagrangian in the velocities is singular")

type solve struct{ transposed bool }

// Solve returns x with Ax = b, for each column on its own. A is block diagonal:
// with blocks of size k, row i·k+j of a holds the jth entry of row i's block.
func Solve(a, b Node) Node {
	if k := a.Rows() / b.Rows(); k == 0 || a.Rows() != k*b.Rows() || b.Rows()%k != 0 || a.Cols() != b.Cols() {
		Fail("a %d×%d matrix holds no blocks for a %d×%d one", a.Rows(), a.Cols(), b.Rows(), b.Cols())
	}
	return ApplyCustom(solve{}, b.Rows(), b.Cols(), a, b)
}

func (s solve) String() string { return fmt.Sprint("solve ", s.transposed) }

// Pullback uses b̄ = A⁻ᵀx̄ and Ā = −b̄xᵀ.
func (s solve) Pullback(x Node, arg int, adjoint Node) Node {
	a := x.Args()[0]
	left, right := ApplyCustom(solve{!s.transposed}, x.Rows(), x.Cols(), a, adjoint), x
	if arg == 1 {
		return left
	}
	if s.transposed {
		left, right = right, left
	}
	k := a.Rows() / x.Rows()
	byRow := Gather(a.Rows(), x.Rows(), func(entry int) int { return entry / k })
	byColumn := Gather(a.Rows(), x.Rows(), func(entry int) int { return entry/(k*k)*k + entry%k })
	return Apply(Neg, Apply(Mul, byRow.Apply(left), byColumn.Apply(right)))
}

func (s solve) Run(dst Matrix, args []Matrix) error {
	k := args[0].Rows / dst.Rows
	var stack [12 * 13]float64
	work := stack[:]
	if k*(k+1) > len(work) {
		work = make([]float64, k*(k+1))
	}
	rowStep, colStep := k*dst.Cols, dst.Cols
	if s.transposed {
		rowStep, colStep = colStep, rowStep
	}
	for first := 0; first < dst.Rows; first += k {
		for col := range dst.Cols {
			a, at := args[0].Data[first*k*dst.Cols+col:], first*dst.Cols+col
			for i := range k {
				for j := range k {
					work[i*(k+1)+j] = a[i*rowStep+j*colStep]
				}
				work[i*(k+1)+k] = args[1].Data[at+i*dst.Cols]
			}
			if !eliminate(work[:k*(k+1)], k) {
				return ErrSingular
			}
			for i := range k {
				dst.Data[at+i*dst.Cols] = work[i*(k+1)+k]
			}
		}
	}
	return nil
}

// eliminate solves the k×(k+1) system [A b] in place, with partial pivoting, and
// leaves x where b was. It fails if a pivot is lost in the round-off of its
// column. A library call would allocate, and blocks are mostly 3×3.
func eliminate(m []float64, k int) bool {
	width := k + 1
	for c := range k {
		pivot, largest := c, 0.0
		for i := range k {
			size := math.Abs(m[i*width+c])
			if size > largest {
				largest = size
			}
			if i > c && size > math.Abs(m[pivot*width+c]) {
				pivot = i
			}
		}
		if math.Abs(m[pivot*width+c]) <= 1e-14*largest {
			return false
		}
		row := m[c*width+c : (c+1)*width]
		for j := range row {
			row[j], m[pivot*width+c+j] = m[pivot*width+c+j], row[j]
		}
		for i := c + 1; i < k; i++ {
			other := m[i*width+c:][:len(row)]
			factor := other[0] / row[0]
			for j, x := range row {
				other[j] -= factor * x
			}
		}
	}
	for i := k - 1; i >= 0; i-- {
		row := m[i*width : (i+1)*width]
		for j := i + 1; j < k; j++ {
			row[k] -= row[j] * m[j*width+k]
		}
		row[k] /= row[i]
	}
	return true
}
