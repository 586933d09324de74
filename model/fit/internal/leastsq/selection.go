package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/sample"
)

// Sparsest returns a range of the coordinates with few that are not zero, by forward selection. From all
// at zero, it frees the one that gains most beside those before it, until none gains the least loss.
// The residuals must be linear in them.
func (p *Point) Sparsest(first, end int, least float64) []float64 {
	information := p.information().SliceSym(first, end)
	pulls := floats.SubTo(make([]float64, end-first), times(information, p.coordinates[first:end]), p.slope()[first:end])
	pullsLeft, informationLeft := slices.Clone(pulls), make([]float64, len(pulls))
	for k := range informationLeft {
		informationLeft[k] = information.At(k, k)
	}
	var freed []int
	var columns [][]float64 // of a Cholesky factor, with the freed coordinates as its pivots
	for {
		const negligible = 1e-9 // of its own information, which the others then hold too
		best, most := -1, least
		for k, left := range informationLeft {
			if gain := pullsLeft[k] * pullsLeft[k] / left; left > negligible*information.At(k, k) && gain > most {
				best, most = k, gain
			}
		}
		if best < 0 {
			return solveAmong(freed, information, pulls)
		}
		next := mat.Row(nil, best, information)
		for _, earlier := range columns {
			floats.AddScaled(next, -earlier[best], earlier)
		}
		root := math.Sqrt(informationLeft[best])
		floats.Scale(1/root, next)
		floats.AddScaled(pullsLeft, -pullsLeft[best]/root, next)
		for k, x := range next {
			informationLeft[k] -= x * x
		}
		freed, columns = append(freed, best), append(columns, next)
	}
}

// solveAmong solves normal equations for some unknowns, with all others at zero.
func solveAmong(some []int, information mat.Symmetric, pulls []float64) []float64 {
	x := make([]float64, len(pulls))
	if some == nil {
		return x
	}
	var own mat.SymDense
	own.SubsetSym(information, some)
	if solution, ok := solve(&own, column(sample.Each(some, func(k int) float64 { return pulls[k] }))); ok {
		for i, k := range some {
			x[k] = solution.At(i, 0)
		}
	}
	return x
}
