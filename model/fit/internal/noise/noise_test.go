package noise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// draw returns n frames of a process, made from its definition.
func draw(rng *rand.Rand, p Process, n int) []float64 {
	white := make([]float64, n+p.Width)
	for i := range white {
		white[i] = math.Sqrt(p.Variance) * rng.NormFloat64()
	}
	run := white[:n]
	for i := range run {
		if p.Width > 0 {
			run[i] = floats.Sum(white[i:i+p.Width]) / math.Sqrt(float64(p.Width))
		} else if i > 0 {
			run[i] = p.Memory*run[i-1] + math.Sqrt(1-p.Memory*p.Memory)*white[i]
		}
	}
	return run
}

func TestPowersAreTheVariancesOfTheCosineTransform(t *testing.T) {
	const n = 17
	transform := mat.NewDense(n, n, cosines(n))
	for _, p := range shapes() {
		covariance := mat.NewSymDense(n, nil)
		for i := range n {
			covariance.SetSym(i, i, 1)
			for j := range i {
				covariance.SetSym(i, j, p.correlation(i-j))
			}
		}
		var got, want []float64
		for k := range n {
			got, want = append(got, p.power(bin{n, k})), append(want, mat.Inner(transform.RowView(k), covariance, transform.RowView(k)))
		}
		testkit.Close(t, "powers", got, want, 1e-3)
	}
}

func TestFitFindsTheKindAndSizeOfNoiseBesideMisfit(t *testing.T) {
	const n, runs = 40, 150
	for seed, want := range []Model{
		{Own: Process{Variance: 2}},
		{Own: Process{Variance: 2, Memory: 0.7}},
		{Own: Process{Variance: 2, Width: 5}},
		{Own: Process{Variance: 2}, Shake: Process{Variance: 30}},
	} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		var own, mean Periodogram
		for range runs {
			run, misfit := draw(rng, want.Own, n), 3*rng.NormFloat64()
			for i := range run {
				run[i] += misfit * math.Cos(0.1*float64(i))
			}
			own.Add(run, 1)
			mean.Add(floats.AddTo(run, draw(rng, want.Own, n), draw(rng, want.Shake, n)), 1)
		}
		got, ok := Fit(&own, &mean, 0.1)
		if !ok || got.Own.Memory != want.Own.Memory || got.Own.Width != want.Own.Width || got.Drift > 0 ||
			math.Abs(got.Own.Variance/want.Own.Variance-1) > 0.15 ||
			math.Abs(got.Shake.Variance-want.Shake.Variance) > 0.25*want.Shake.Variance {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestRunsMustBeLongEnoughToFit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for frames, want := range map[int]bool{6: false, 7: true} {
		var p Periodogram
		for range 50 {
			p.Add(draw(rng, Process{Variance: 1}, frames), 1)
		}
		if _, ok := Fit(&p, &p, 0.1); ok != want {
			t.Errorf("with %d frames: %v", frames, ok)
		}
	}
}

func TestWhitenedNoiseKeepsItsVarianceAndHasNoMemory(t *testing.T) {
	const n, runs = 30, 1000
	rng, w := rand.New(rand.NewPCG(1, 1)), Whitener{Model: Model{Own: Process{Variance: 1, Memory: 0.8}}}
	var variance, covariance float64
	for range runs {
		var white mat.VecDense
		white.MulVec(mat.NewDense(n, n, w.ForOwn(n)), mat.NewVecDense(n, draw(rng, w.Own, n)))
		x := white.RawVector().Data
		variance, covariance = variance+floats.Dot(x, x)/(n*runs), covariance+floats.Dot(x[1:], x[:n-1])/(n*runs)
	}
	testkit.Close(t, "variance and covariance", []float64{variance, covariance}, []float64{1, 0}, 0.03)
}

func TestAFitNeedsEnoughCoefficients(t *testing.T) {
	testkit.From(t, "runs of five free coefficients", 6, func(runs int) bool {
		var p Periodogram
		for k := range runs {
			p.Add(draw(rand.New(rand.NewPCG(uint64(k), 1)), Process{Variance: 1}, 8), 1)
		}
		_, ok := Fit(&p, &p, 0.1)
		return ok
	})
}

func TestAFurtherPartMustEarnWhatChanceSeldomGives(t *testing.T) {
	// At a gain of 14, the χ² of one parameter has this chance.
	testkit.Close(t, "the chance", []float64{distuv.ChiSquared{K: 1}.Survival(priceOf(1))}, []float64{1.83e-4}, 0.01)
}
