package leastsq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// These tests hold each decision on both sides of its threshold.

func TestWhenARolloutIsGivenUp(t *testing.T) {
	testkit.From(t, "chaotic", 1e5, func(growth float64) bool {
		return isChaotic(&sites.Motion{Q: []float64{0}, DQ: []float64{0, growth, 0, 0}, Columns: 4}, 1)
	})
	resting := Frame{Seen: []bool{true}, Observed: []float64{2, 0, 0}, State: data.State{Q: make([]float64, 3), V: make([]float64, 3)}}
	w := &Window{Frames: []Frame{resting}}
	testkit.Under(t, "within hope", 6.0, func(miss float64) bool { return w.isWithin(w.hopelessMiss(), 0, []float64{2, miss, 0}) })
}

func TestWhenAResidualIsWild(t *testing.T) {
	// Two tracks have misses of the given sizes, under a force whose effect is 1.
	cauchyLossesIn := func(frames int, misses ...float64) []CauchyLoss {
		var fitted, free Part
		for k := range frames * len(misses) {
			fitted.Residuals = append(fitted.Residuals, Residual{Particle: k % 2, Miss: r3.Vec{X: misses[k%2]}})
			free.Residuals = append(free.Residuals, Residual{Particle: k % 2, Miss: r3.Vec{X: 1}})
		}
		w := &Window{System: &data.System{Masses: misses}, Tracks: []int{0, 1}}
		trust, _ := CauchyLossesIn([]*Window{w}, &Evaluation{Parts: []Part{fitted}}, &Evaluation{Parts: []Part{free}}, 1)
		return trust[0]
	}
	isWildAmid := func(usual float64) func(float64) bool {
		return func(miss float64) bool {
			return Residual{Miss: r3.Vec{X: miss}, CauchyLoss: cauchyLossesIn(5, usual, usual)[0]}.IsWild()
		}
	}
	testkit.From(t, "amid noise", 0.1*math.Sqrt(90), isWildAmid(0.1))
	testkit.From(t, "in exact data", 1e-3*math.Sqrt(90), isWildAmid(0))
	testkit.From(t, "a track has its own weight", 50, func(frames int) bool { return cauchyLossesIn(frames, 0, 0.1)[0].Weight > 1 })
	testkit.Under(t, "saturated", 0.8, func(squares float64) bool { return (&Evaluation{Loss: 1, squares: squares}).IsSaturated() })
}

func TestWhenTheDampingChanges(t *testing.T) {
	after := func(gainRatio float64) float64 {
		g := gaussNewton{gaussNewtonState: gaussNewtonState{X: []float64{0}, Loss: 1, Damping: 1}}
		return g.judge([]float64{1}, 1-gainRatio).Damping
	}
	testkit.From(t, "it falls", 0.75, func(ratio float64) bool { return after(ratio) < 1 })
	testkit.Under(t, "it rises", 0.25, func(ratio float64) bool { return after(ratio) > 1 })
}

func TestWhenAStartIsTheAnchorsOwn(t *testing.T) {
	testkit.Under(t, "few frames", 5, func(n int) bool { return (&Window{Frames: make([]Frame, n)}).hasFewFrames() })
}

func TestWhenANetworkFollowsItsSpline(t *testing.T) {
	testkit.Under(t, "stalled", 0.1, func(gain float64) bool { return hasStalled(1-gain, 1) })
	testkit.From(t, "bent too far", 1.5, func(bend float64) bool { return bendsTooFar([]float64{2}, []float64{bend}) })
	table := Table{Splines: []Spline{{Basis: spline.NewBasis(1, 2, 6), IsPair: true, Histogram: [][2]float64{{1.5, 1}}}}}
	testkit.Under(t, "near", 0.1, func(off float64) bool {
		return table.isNear(slices.Repeat([]float64{1 + off}, 6), slices.Repeat([]float64{1}, 6))
	})
}

func TestWhenASystemIsClosed(t *testing.T) {
	// Two bodies swing against each other, and with the amplitude a also together, at another frequency.
	balance := func(alone, frequency float64) (Balance, bool) {
		columns := [][]float64{make([]float64, 4000), make([]float64, 4000)}
		for k := range columns[0] {
			shared, own := math.Sin(float64(k)), math.Sin(frequency*float64(k))
			columns[0][k], columns[1][k] = shared+alone*own, -shared+alone*own
		}
		return balanceOf(columns)
	}
	// The best masses leave 4a²/(1 + a²)² of the first body's squares, out of 1 + (1 − a²)²/(1 + a²)².
	testkit.Under(t, "closed", 0.25, func(left float64) bool {
		cosine := math.Sqrt((1 - left) / (1 + left))
		_, isClosed := balance(math.Sqrt((1-cosine)/(1+cosine)), 2.3)
		return isClosed
	})
	testkit.From(t, "the imbalance is smooth", 0.9, func(correlation float64) bool {
		b, _ := balance(1e-3, math.Acos(correlation))
		return b.Independent < 1
	})
}

func TestForwardSelectionFreesOnlyWhatGainsEnough(t *testing.T) {
	// The data are 3 × the first column and 1 × the last. The middle column is nearly the first.
	information := []float64{1, 0.99, 0, 0.99, 1, 0, 0, 0, 1}
	p := &Point{Evaluation: &Evaluation{normal: ScaledIdentity(4, 0)}, coordinates: []float64{1, 1, 1}}
	for i := range 3 {
		for j := range 3 {
			p.normal.SetSym(i, j, information[3*i+j])
			p.normal.SetSym(i, 3, p.normal.At(i, 3)+information[3*i+j]*(1-[]float64{3, 0, 1}[j]))
		}
	}
	testkit.Close(t, "with a low price", p.Sparsest(0, 3, 0.99), []float64{3, 0, 1}, 1e-12)
	testkit.Close(t, "with a high one", p.Sparsest(0, 3, 1.01), []float64{3, 0, 0}, 1e-12)
}
