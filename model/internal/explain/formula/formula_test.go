package formula

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// sample differentiates a potential numerically, and adds a network's small error.
func sample(energy func(r float64) float64, cutoff float64) Samples {
	rng := rand.New(rand.NewPCG(1, 1))
	s := Samples{R: floats.Span(make([]float64, 100), 0.9, 2.4), Cutoff: cutoff, Accuracy: 1e-5}
	force := func(r float64) float64 { return -fd.Derivative(energy, r, &fd.Settings{Formula: fd.Central}) }
	for _, r := range s.R {
		f := force(r)
		if cutoff > 0 {
			f -= force(cutoff)
		}
		s.Force, s.Weight = append(s.Force, f*(1+1e-5*rng.NormFloat64())), append(s.Weight, 1)
	}
	return s
}

func TestRankRecoversLawsOfTheLibrary(t *testing.T) {
	lj := func(r float64) float64 { return 4 * 1.5 * (math.Pow(1.1/r, 12) - math.Pow(1.1/r, 6)) }
	for _, c := range []struct {
		form      string
		energy    func(r float64) float64
		cutoff    float64
		constants []float64
	}{
		{"½ k (r − r0)²", func(r float64) float64 { return 3.5 / 2 * (r - 1.4) * (r - 1.4) }, 0, []float64{3.5, 1.4}},
		{"½ k (r − r0)⁴", func(r float64) float64 { return 0.2 / 2 * math.Pow(r-0.6, 4) }, 0, []float64{0.2, 0.6}},
		{"−G/r", func(r float64) float64 { return -6.7e-11 / r }, 0, []float64{6.7e-11}},
		{"c ln r", func(r float64) float64 { return 2 * math.Log(r) }, 0, []float64{2}},
		{"4 epsilon [(sigma/r)¹² − (sigma/r)⁶]", lj, 0, []float64{1.5, 1.1}},
		{"4 epsilon [(sigma/r)¹² − (sigma/r)⁶]", lj, 2.5, []float64{1.5, 1.1}},
		{"D [1 − exp(−a (r − r0))]²", func(r float64) float64 { return 2 * math.Pow(1-math.Exp(-1.8*(r-1.3)), 2) }, 0, []float64{2, 1.8, 1.3}},
		{"A exp(−r/lambda)/r", func(r float64) float64 { return 5 * math.Exp(-r/0.8) / r }, 0, []float64{5, 0.8}},
		{"½ k (r − r0)² + ½ k2 (r − r0)⁴", func(r float64) float64 { return (r-1.2)*(r-1.2) + 2*math.Pow(r-1.2, 4) }, 0, []float64{2, 1.2, 4}},
		{"A exp(−r/lambda)", func(r float64) float64 { return 5 * math.Exp(-r/0.8) }, 0, []float64{5, 0.8}},
		{"c/r² − G/r", func(r float64) float64 { return 0.7/(r*r) - 2/r }, 0, []float64{0.7, 2}},
	} {
		best := Rank(sample(c.energy, c.cutoff))[0]
		if best.Symbols != c.form || best.Shifted != (c.cutoff > 0) {
			t.Errorf("found %s (shifted: %v), want %s", best.Numbers(), best.Shifted, c.form)
			continue
		}
		for i, constant := range best.Constants {
			testkit.Close(t, c.form+": "+constant.Name, []float64{constant.Value}, c.constants[i:i+1], 1e-3)
		}
	}
}

func TestRankLeavesALargeErrorOutsideTheLibrary(t *testing.T) {
	if best := Rank(sample(func(r float64) float64 { return math.Cos(7 * r) }, 0))[0]; best.Error < 0.3 {
		t.Errorf("%s fits a cosine to %g", best.Numbers(), best.Error)
	}
}

func TestARivalHasNoMoreConstantsAndAnExponentCountsAsOne(t *testing.T) {
	for form, c := range map[string]struct {
		energy func(r float64) float64
		rival  bool
	}{
		"c/r²": {func(r float64) float64 { return 1 / (r * r) }, true},
		"−G/r": {func(r float64) float64 { return -1 / r }, false},
		"4 epsilon [(sigma/r)¹² − (sigma/r)⁶]": {func(r float64) float64 { return math.Pow(r, -12) - math.Pow(r, -6) }, false},
	} {
		s := sample(c.energy, 0)
		s.R, s.Force, s.Weight, s.Accuracy = s.R[:30], s.Force[:30], s.Weight[:30], 0.06
		wavy := make([]float64, len(s.R))
		for i := range wavy {
			wavy[i] = 0.03 * math.Sqrt2 * math.Sin(float64(i)) * floats.Norm(s.Force, 2) / math.Sqrt(30)
		}
		s.Modes = [][]float64{wavy}
		fits := Rank(s)
		if rival, found := s.Rival(fits); fits[0].Symbols != form || found != c.rival {
			t.Errorf("%s reads as %s, with the rival %q", form, fits[0].Symbols, rival.Symbols)
		}
	}
}

func TestALevelledRangeCountsHoweverWeakItsForce(t *testing.T) {
	s := Samples{R: []float64{1, 1.001, 1000, 1001}, Force: []float64{2, 2, 2e-6, 2e-6}, Weight: []float64{1, 1, 3, 3}}
	_, squares := s.Levelled([][2]float64{{1, 1.001}, {1000, 1001}}).MeanSquares()
	if math.Abs(squares-8) > 1e-12 || s.Weight[3] != 3 {
		t.Errorf("the weighted squares are %g, and the given weights have become %v", squares, s.Weight)
	}
}

func TestWideErrorBarsStillLeaveTheShiftToTheCloserFit(t *testing.T) {
	morse := func(r float64) float64 { return math.Pow(1-math.Exp(-2*(r-1.2)), 2) }
	for _, isShifted := range []bool{false, true} {
		s := sample(morse, map[bool]float64{true: 2.5}[isShifted])
		s.Cutoff, s.Accuracy = 2.5, 0.5
		errorOfDepth := func(noise float64) float64 {
			s.Modes = [][]float64{slices.Repeat([]float64{noise}, len(s.R))}
			fits := Rank(s)
			best := fits[slices.IndexFunc(fits, func(f Fit) bool { return slices.Equal(f.Terms, []string{"morse"}) })]
			if best.Shifted != isShifted {
				t.Errorf("a force with the shift %v reads as %+v", isShifted, best)
			}
			alone := best
			alone.twin = nil
			return best.WithErrors(s).Constants[0].Error / alone.WithErrors(s).Constants[0].Error
		}
		if exact, noisy := errorOfDepth(1e-4), errorOfDepth(0.3); !(exact < 1.001 && noisy > 1.02) {
			t.Errorf("the twin widens the bars by %g and %g", exact, noisy)
		}
	}
}
