package bonds

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

// A distance that varies by over mostPlay of itself is held by nothing, as in Lindemann's criterion.
// Neighbours in a dense liquid can keep theirs to within cagedPlay. Many with over loosePlay show that it is one.
const mostPlay, loosePlay, cagedPlay = 0.2, 0.15, 0.05

func (c Contact) isSteady() bool { return c.deviation < mostPlay*c.mean }

// markShortest takes each particle's shortest contact for a bond, if that is steady.
func markShortest(contacts []Contact) {
	shortest := map[int]float64{}
	for _, c := range contacts {
		for _, i := range [2]int{c.i, c.j} {
			shortest[i] = min(cmp.Or(shortest[i], c.mean), c.mean)
		}
	}
	for k, c := range contacts {
		contacts[k].IsBond = c.isSteady() && (c.mean == shortest[c.i] || c.mean == shortest[c.j])
	}
}

// classify takes the steady contacts of one kind for bonds, unless they look like the loose ones,
// as caged neighbours in a dense liquid do. From the marked ones on, it fits a mixture of two
// Gaussians to the logarithms of the means and deviations, by expectation-maximisation.
func classify(contacts []*Contact) {
	const rounds, fewestInClass = 50, 10
	features, shares, loose := mat.NewDense(len(contacts), 2, nil), make([]float64, len(contacts)), 0
	for k, c := range contacts {
		features.SetRow(k, []float64{math.Log(c.mean), math.Log(c.deviation + 1e-6*c.mean)})
		if c.IsBond {
			shares[k] = 1
		} else if c.deviation > loosePlay*c.mean {
			loose++
		}
		c.IsBond, c.IsDoubtful = c.isSteady(), c.deviation > cagedPlay*c.mean
	}
	for round := 0; round < rounds && loose >= fewestInClass && floats.Sum(shares) >= fewestInClass; round++ {
		others := slices.Repeat([]float64{1}, len(shares))
		ofBond, ofOther := logDensity(features, shares), logDensity(features, floats.SubTo(others, others, shares))
		for k, c := range contacts {
			if x := features.RawRowView(k); c.isSteady() {
				shares[k] = 1 / (1 + math.Exp(ofOther(x)-ofBond(x)))
			}
			c.IsBond, c.IsDoubtful = shares[k] > 0.5, true
		}
	}
}

// logDensity fits a Gaussian to weighted rows. It returns the logarithm of its density times the total weight.
func logDensity(features *mat.Dense, weights []float64) func([]float64) float64 {
	const narrowest = 1e-4 // variance
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, features, weights)
	var centre []float64
	for k := range covariance.SymmetricDim() {
		centre = append(centre, stat.Mean(mat.Col(nil, k, features), weights))
		covariance.SetSym(k, k, covariance.At(k, k)+narrowest)
	}
	normal, ok := distmv.NewNormal(centre, &covariance, nil)
	if !ok { // next to no row is left
		return func([]float64) float64 { return math.Inf(-1) }
	}
	count := math.Log(floats.Sum(weights))
	return func(x []float64) float64 { return count + normal.LogProb(x) }
}
