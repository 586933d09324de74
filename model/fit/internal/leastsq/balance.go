package leastsq

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/noise"
)

// A Balance weighs a closed system with no law at all. Its centre of mass moves in a straight
// line, which is linear in the masses. That holds over any time, so it shows slow and light
// bodies that no short window does.
type Balance struct {
	// Masses are known up to a factor.
	Masses []float64
	// Information is the inverse covariance of their logarithms, were the scale known.
	Information *mat.SymDense
	// Independent is how many independent errors the residuals count for, and so their χ².
	Independent float64
	// imbalance is their sum of squares, for a total mass of one.
	imbalance float64
}

const (
	// A system is not closed if its momenta leave mostImbalance of their squares uncancelled.
	mostImbalance = 0.25
	// A residual that is smooth in time comes from an outside force, of which the masses have
	// taken up most. So it counts as less than one independent error.
	fewestErrors = 0.25
)

// NewBalance returns false if the system is not closed, or too few frames have everyone seen.
//
// A camera that drifts, or a slow force from outside, bends the centre's path. If a cubic in time
// leaves clearly less than a line, and only noise, then that is taken for the path.
func NewBalance(windows []*Window, masses model.Masses) (Balance, bool) {
	straight, isClosed := balanceOf(departures(windows, masses, 1))
	bent, ok := balanceOf(departures(windows, masses, 3))
	if ok && bent.Independent > fewestErrors &&
		(!isClosed || bent.Independent*math.Log(straight.imbalance/bent.imbalance) > 2*noise.Evidence) {
		return bent, true
	}
	return straight, isClosed
}

// Balances reports whether the values of the masses keep the centre of mass on a straight line.
func Balances(windows []*Window, masses model.Masses, values []float64) bool {
	residuals, unbalanced := weighDepartures(departures(windows, masses, 1), values)
	return floats.Dot(residuals, residuals) < mostImbalance*unbalanced
}

// weighDepartures returns the departures of the centre of mass, and their sum of squares if none cancelled another.
func weighDepartures(columns [][]float64, masses []float64) (residuals []float64, unbalanced float64) {
	residuals = make([]float64, len(columns[0]))
	for k, mass := range masses {
		floats.AddScaled(residuals, mass, columns[k])
		unbalanced += mass * mass * floats.Dot(columns[k], columns[k])
	}
	return residuals, unbalanced
}

func balanceOf(columns [][]float64) (Balance, bool) {
	n, rows := len(columns), len(columns[0])
	if n < 2 || rows < 2*n {
		return Balance{}, false
	}
	gram := mat.NewSymDense(n, nil)
	for j := range n {
		for k := j; k < n; k++ {
			gram.SetSym(j, k, floats.Dot(columns[j], columns[k]))
		}
	}
	// Column k of the inverse is the masses that best balance body k. The body that is balanced best gives the answer.
	inverse, ok := solve(gram, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
	if !ok {
		return Balance{}, false
	}
	best := 0
	for k := range n {
		if gram.At(k, k)*inverse.At(k, k) > gram.At(best, best)*inverse.At(best, best) {
			best = k
		}
	}
	b := Balance{Masses: mat.Col(nil, best, inverse), Information: gram}
	floats.Scale(1/b.Masses[best], b.Masses)
	residuals, unbalanced := weighDepartures(columns, b.Masses)
	if !(floats.Dot(residuals, residuals) < mostImbalance*unbalanced) {
		return Balance{}, false
	}
	b.imbalance = floats.Dot(residuals, residuals) / math.Pow(floats.Sum(b.Masses), 2)
	correlation := max(0, floats.Dot(residuals[1:], residuals[:rows-1])/floats.Dot(residuals, residuals))
	b.Independent = float64(rows) * (1 - correlation) / (1 + correlation)
	if correlation > maxCorrelation {
		b.Independent = fewestErrors
	}
	variance := max(floats.Dot(residuals, residuals), roundOff*unbalanced) / b.Independent
	for k, mass := range b.Masses { // one that comes out negative is too light to show
		b.Masses[k] = max(mass, math.Sqrt(variance/gram.At(k, k))/100)
	}
	for j := range n {
		for k := j; k < n; k++ {
			gram.SetSym(j, k, gram.At(j, k)*b.Masses[j]*b.Masses[k]/variance)
		}
	}
	return b, numeric.Finite(b.Masses...) && slices.Min(b.Masses) > 0
}

// departures returns, for each mass, how far its particles together are from polynomials in time of the given degree.
func departures(windows []*Window, masses model.Masses, degree int) [][]float64 {
	var casts []string // sets of tracks, each with a line of its own
	members, frames := map[string]*Window{}, map[string][]Frame{}
	for _, w := range windows {
		cast := fmt.Sprint(w.Tracks)
		if members[cast] == nil {
			casts, members[cast] = append(casts, cast), w
		}
		for _, f := range w.Frames {
			if !slices.Contains(f.Seen, false) {
				frames[cast] = append(frames[cast], f)
			}
		}
	}
	columns := make([][]float64, len(masses.Names))
	for _, cast := range casts {
		w, times := members[cast], make([]float64, len(frames[cast]))
		for _, axis := range w.Axes {
			sums := make([][]float64, len(columns))
			for k := range sums {
				sums[k] = make([]float64, len(times))
			}
			for i := range w.Tracks {
				sum := sums[masses.Of(w.System, i)]
				for frame, f := range frames[cast] {
					times[frame] = f.Time
					sum[frame] += f.Observed[3*i+axis]
				}
			}
			for k := 0; k < len(sums) && len(times) > degree+1; k++ {
				detrend(sums[k], times, degree)
				columns[k] = append(columns[k], sums[k]...)
			}
		}
	}
	return columns
}

// detrend takes the best polynomial in time off the values, by the method of Gram and Schmidt.
func detrend(values, times []float64, degree int) {
	var basis [][]float64
	centred := slices.Clone(times)
	floats.AddConst(-stat.Mean(times, nil), centred)
	next := slices.Repeat([]float64{1}, len(times))
	for range degree + 1 {
		for _, earlier := range basis {
			floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(next, 2), next)
		floats.AddScaled(values, -floats.Dot(values, next), next)
		basis = append(basis, next)
		next = floats.MulTo(make([]float64, len(next)), next, centred)
	}
}
