package chebyshev

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// piecePoints returns the distances at which one piece interpolates best. It takes the piece's number
// among all of its level.
func piecePoints(piece, level int) (r [kernel.Terms]float64) {
	shift := Grid{Level: level}.shift()
	from, to := math.Float64frombits(uint64(piece)<<shift), math.Float64frombits(uint64(piece+1)<<shift)
	for i := range r {
		r[i] = math.Sqrt((from+to)/2 + (to-from)*chebyshevNode(i, kernel.Terms)/2)
	}
	return r
}

// powersAtPiecePoints maps a piece's coefficients to its values at its points.
var powersAtPiecePoints = sync.OnceValue(func() *mat.Dense {
	powers := mat.NewDense(kernel.Terms, kernel.Terms, nil)
	powers.Apply(func(i, j int, _ float64) float64 { return math.Pow(chebyshevNode(i, kernel.Terms)/2, float64(j)) }, powers)
	return powers
})

// toPieces returns the coefficients of the pieces whose values stand in the columns, a row for each piece.
func toPieces(values mat.Matrix) mat.Matrix {
	var coefficients mat.Dense
	if err := coefficients.Solve(powersAtPiecePoints(), values); err != nil {
		panic(err) // the matrix is a constant, and far from singular
	}
	return coefficients.T()
}

// interpolatePieces stores the coefficients of f(r)/r^power on a panel, each piece from samples of its own.
// A kink then spoils one piece, and not the whole panel.
func interpolatePieces(coefficients []float64, f Function, panel, level, power int) error {
	const pieces = 1 << pieceBits
	var r []float64
	for piece := range pieces {
		points := piecePoints(panel*pieces+piece, level)
		r = append(r, points[:]...)
	}
	values, err := f(r)
	if err != nil {
		return err
	}
	for i := range values {
		values[i] /= math.Pow(r[i], float64(power))
	}
	mat.NewDense(pieces, kernel.Terms, coefficients[:PanelSize]).Copy(toPieces(mat.NewDense(pieces, kernel.Terms, values).T()))
	return nil
}
