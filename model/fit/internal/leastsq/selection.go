package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Sparsest returns a range of the coordinates with few that are not zero, by forward selection. From all
// at zero, it frees the one that gains most beside those before it, until none gains the least loss.
// The residuals must be linear in them.
func (p *Point) Sparsest(first, end int, least float64) []float64 {
	information := p.information().SliceSym(first, end)
	pullsLeft := floats.SubTo(make([]float64, end-first), times(information, p.coordinates[first:end]), p.slope()[first:end])
	informationLeft := make([]float64, end-first)
	for k := range informationLeft {
		informationLeft[k] = information.At(k, k)
	}
	var pivots []pivot
	for {
		const negligible = 1e-9 // of its own information, which the others then hold too
		best, most := -1, least
		for k, left := range informationLeft {
			if gain := pullsLeft[k] * pullsLeft[k] / left; left > negligible*information.At(k, k) && gain > most {
				best, most = k, gain
			}
		}
		if best < 0 {
			return backSubstitute(pivots, end-first)
		}
		next := mat.Row(nil, best, information)
		for _, earlier := range pivots {
			floats.AddScaled(next, -earlier.column[best], earlier.column)
		}
		root := math.Sqrt(informationLeft[best])
		pull := pullsLeft[best] / root
		floats.Scale(1/root, next)
		floats.AddScaled(pullsLeft, -pull, next)
		for k, x := range next {
			informationLeft[k] -= x * x
		}
		pivots = append(pivots, pivot{best, next, pull})
	}
}

// A pivot is a freed coordinate, with its column of the Cholesky factor and its pull after forward substitution.
type pivot struct {
	coordinate int
	column     []float64
	pull       float64
}

// backSubstitute solves the normal equations for the freed coordinates, with all others at zero.
func backSubstitute(pivots []pivot, size int) []float64 {
	x := make([]float64, size)
	for _, p := range slices.Backward(pivots) {
		x[p.coordinate] = (p.pull - floats.Dot(p.column, x)) / p.column[p.coordinate]
	}
	return x
}
