package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A problem is a weighted least-squares fit.
type problem struct {
	Samples
	shifted bool
	roots   []float64 // of the weights
	target  []float64
	scratch [4][]float64 // for the columns of a fit
}

func newProblem(s Samples, shifted bool) *problem {
	p := &problem{Samples: s, shifted: shifted}
	for i, weight := range s.Weight {
		root := math.Sqrt(weight)
		p.roots = append(p.roots, root)
		p.target = append(p.target, root*s.Force[i])
	}
	return p
}

// columns returns the weighted force of a unit of each of the term's amplitudes.
func (p *problem) columns(t term, theta float64) [][]float64 {
	var atCutoff [2]float64
	if p.shifted {
		atCutoff = t.force(p.Cutoff, theta)
	}
	columns := slices.Collect(slices.Chunk(make([]float64, t.amplitudes*len(p.R)), len(p.R)))
	for i, r := range p.R {
		force := t.force(r, theta)
		for k, column := range columns {
			column[i] = p.roots[i] * (force[k] - atCutoff[k])
		}
	}
	return columns
}

// maxColumns is the most that leastSquares takes.
const maxColumns = 8

// solve returns the best amplitudes for the target, and their relative error.
func (p *problem) solve(columns [][]float64) ([]float64, float64) {
	amplitudes, miss := leastSquares(columns, p.target)
	return amplitudes, miss / norm(p.target)
}

// leastSquares returns the best amplitudes and the norm of what they miss, by Gram-Schmidt,
// which is blind to the columns' wildly different sizes. It overwrites the
// columns. The miss is +Inf if they are not independent.
func leastSquares(columns [][]float64, target []float64) ([]float64, float64) {
	residual, amplitudes := slices.Clone(target), make([]float64, len(columns))
	var triangle [maxColumns][maxColumns]float64
	for j, column := range columns {
		size := norm(column)
		for i, earlier := range columns[:j] {
			triangle[i][j] = floats.Dot(earlier, column)
			floats.AddScaled(column, -triangle[i][j], earlier)
		}
		triangle[j][j] = norm(column)
		if !(triangle[j][j] > 1e-7*size) {
			return nil, math.Inf(1)
		}
		floats.Scale(1/triangle[j][j], column)
		amplitudes[j] = floats.Dot(column, residual)
		floats.AddScaled(residual, -amplitudes[j], column)
	}
	for j := len(columns) - 1; j >= 0; j-- {
		known := floats.Dot(triangle[j][j+1:len(columns)], amplitudes[j+1:])
		amplitudes[j] = (amplitudes[j] - known) / triangle[j][j]
	}
	return amplitudes, norm(residual)
}

// norm is the Euclidean norm. It takes the slow, scaled way only where squares overflow or vanish.
func norm(x []float64) float64 {
	if squares := floats.Dot(x, x); 1e-280 < squares && squares < 1e280 {
		return math.Sqrt(squares)
	}
	return floats.Norm(x, 2)
}

// appendFit fits a sum of terms by variable projection: it searches θ, and solves for the
// amplitudes at each value. A fit that is singular or invalid is left out.
func (p *problem) appendFit(fits []Fit, terms ...term) []Fit {
	cached := make([][][]float64, len(terms)) // each term's columns, of which only a nonlinear one's change
	solveAt := func(theta float64) ([]float64, float64) {
		columns := p.scratch[:0]
		for i, t := range terms {
			if cached[i] == nil || t.nonlinear() {
				cached[i] = p.columns(t, theta)
			}
			for _, column := range cached[i] {
				columns = append(columns, append(p.scratch[len(columns)][:0], column...))
			}
		}
		return p.solve(columns)
	}
	theta := 0.0
	if i := slices.IndexFunc(terms, term.nonlinear); i >= 0 {
		search, far := terms[i].search, slices.Max(p.R)
		best := minimise(func(u float64) float64 {
			_, miss := solveAt(search(u, far))
			return miss
		})
		theta = search(best, far)
	}
	amplitudes, miss := solveAt(theta)
	if !(miss < math.Inf(1)) {
		return fits
	}
	fit, valid := newFit(terms, amplitudes, theta)
	if !valid {
		return fits
	}
	fit.Error, fit.Shifted = miss, p.shifted
	fit.cost = max(miss, p.Accuracy, 1e-9)
	fit.cost *= math.Pow(termPrice, float64(len(terms)))
	fit.cost *= math.Pow(constantPrice, float64(len(fit.Constants)))
	return append(fits, fit)
}

// minimise finds the least of f on [0, 1]: the best point of a grid, refined by
// golden sections.
func minimise(f func(float64) float64) float64 {
	const grid = 48
	best, least := 0.0, math.Inf(1)
	for i := range grid + 1 {
		if value := f(float64(i) / grid); value < least {
			best, least = float64(i)/grid, value
		}
	}
	low, high := max(best-1.0/grid, 0), min(best+1.0/grid, 1)
	for high-low > 1e-10 {
		far := high
		if best-low > high-best {
			far = low
		}
		trial := best + (far-best)*(2-math.Phi)
		if value := f(trial); value < least {
			best, trial, least = trial, best, value
		}
		if trial < best {
			low = trial
		} else {
			high = trial
		}
	}
	return best
}
