package noise

import (
	"math"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// LongestRun bounds the frames of one transform, whose cost grows as their square.
const LongestRun = 128

// cosines returns the orthonormal DCT of n frames, with a row for each coefficient.
func cosines(n int) []float64 {
	matrix := make([]float64, 0, n*n)
	for k := range n {
		norm := math.Sqrt(float64(min(k+1, 2)) / float64(n))
		for frame := range n {
			matrix = append(matrix, norm*math.Cos(bin{n, k}.frequency()*(float64(frame)+0.5)))
		}
	}
	return matrix
}

// A Periodogram sums the squared coefficients of many runs. Its zero value is empty.
type Periodogram struct {
	byLength [LongestRun + 1]*sums
}

type sums struct {
	cosines, squares []float64
	runs             float64
}

// Add takes one coordinate in up to LongestRun consecutive frames. It counts for the given share of a run.
func (p *Periodogram) Add(run []float64, share float64) {
	n := len(run)
	if p.byLength[n] == nil {
		p.byLength[n] = &sums{cosines: cosines(n), squares: make([]float64, n)}
	}
	s, coefficients := p.byLength[n], make([]float64, n)
	kernel.MatMul(coefficients, s.cosines, run, n, n, 1, n, 1)
	for k, c := range coefficients {
		s.squares[k] += share * c * c
	}
	s.runs += share
}

// A reading is the mean square of so many coefficients in one bin.
type reading struct {
	bin
	power, count float64
}

// readings returns the bins from the given coefficient up.
func (p *Periodogram) readings(first int) (all []reading) {
	for n, s := range p.byLength {
		for k := first; s != nil && k < n; k++ {
			all = append(all, reading{bin{n, k}, s.squares[k] / s.runs, s.runs})
		}
	}
	return all
}

// MeanSquare returns the mean square of all values that were added.
func (p *Periodogram) MeanSquare() float64 {
	var sum, count float64
	for _, r := range p.readings(0) {
		sum, count = sum+r.count*r.power, count+r.count
	}
	return sum / count
}

// A Whitener turns the noise of a model into white noise of its Own variance. It is not safe for concurrent use.
type Whitener struct {
	Model
	own, mean [LongestRun + 1][]float64
}

// ForOwn returns the symmetric matrix that whitens a particle's own noise in a run of n frames.
func (w *Whitener) ForOwn(n int) []float64 {
	if w.own[n] == nil {
		w.own[n] = w.matrix(n, w.Own.power)
	}
	return w.own[n]
}

// ForMean is ForOwn for the noise of the particles' mean.
func (w *Whitener) ForMean(n int) []float64 {
	if w.mean[n] == nil {
		w.mean[n] = w.matrix(n, w.powerOfMean)
	}
	return w.mean[n]
}

func (w *Whitener) matrix(n int, power func(bin) float64) []float64 {
	forth, scaled, product := cosines(n), make([]float64, n*n), make([]float64, n*n)
	for k := range n {
		kernel.Affine(scaled[k*n:][:n], math.Sqrt(w.Own.Variance/power(bin{n, k})), forth[k*n:][:n], 0)
	}
	kernel.MatMul(product, forth, scaled, n, n, n, 1, n)
	return product
}
