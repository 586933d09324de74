package formula

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func fitOwn(text string, s Samples) (Fit, error) { return Own(testkit.Must(expression.Parse(text)), s) }

func TestOwnFormsAreFittedWithNoFirstGuess(t *testing.T) {
	for text, c := range map[string]struct {
		energy    func(r float64) float64
		cutoff    float64
		constants []float64
	}{
		"A*exp(-r/b) - C/r^6":      {func(r float64) float64 { return 900*math.Exp(-r/0.2) - 4*math.Pow(r, -6) }, 0, []float64{900, 0.2, 4}},
		"4*e*((s/r)^12 - (s/r)^6)": {func(r float64) float64 { return 6 * (math.Pow(1.1/r, 12) - math.Pow(1.1/r, 6)) }, 2.5, []float64{1.5, 1.1}},
		"A*cos(k*r + phi)/r":       {func(r float64) float64 { return 2 * math.Cos(7*r+0.4) / r }, 0, nil},
		"k*max(d - r, 0)^p":        {func(r float64) float64 { return 30 * math.Pow(max(1.8-r, 0), 2.5) }, 0, []float64{30, 1.8, 2.5}},
		"1/r + A*r":                {func(r float64) float64 { return 1/r - 0.3*r }, 0, []float64{-0.3}},
		"1/r":                      {func(r float64) float64 { return 1 / r }, 0, nil},
	} {
		s := sample(c.energy, c.cutoff)
		f := testkit.Must(fitOwn(text, s))
		if f.Error > 3e-5 || f.Shifted != (c.cutoff > 0) {
			t.Errorf("%s is off by %g as %s, shifted: %v", text, f.Error, f.Numbers(), f.Shifted)
		}
		for i, want := range c.constants {
			if got := f.Constants[i]; math.Abs(got.Value-want) > got.Error || got.Error > 1e-2*math.Abs(want) {
				t.Errorf("%s: %+v, want %g", text, got, want)
			}
		}
		again := testkit.Must(fitOwn(f.Scaled(2).Numbers(), s.Scaled(2)))
		testkit.Close(t, again.Symbols, again.Force(s.R, c.cutoff), f.Scaled(2).Force(s.R, c.cutoff), 1e-3)
	}
}

func TestOwnFormsAreFittedInAnyUnits(t *testing.T) {
	s := sample(func(r float64) float64 { return 5 * math.Exp(-r/0.8) }, 0).Scaled(1e-9)
	floats.Scale(1e-10, s.R)
	f := testkit.Must(fitOwn("A*exp(-r/b)", s))
	testkit.Close(t, "constants", []float64{f.Constants[0].Value * 1e19, f.Constants[1].Value * 1e10}, []float64{5, 0.8}, 1e-4)
}

func TestOwnStandardErrorsAreTheScatterOfRefits(t *testing.T) {
	s := sample(func(r float64) float64 { return 2/r + r*r }, 0)
	s.Modes = [][]float64{make([]float64, len(s.R)), make([]float64, len(s.R))}
	for i, r := range s.R {
		s.Modes[0][i], s.Modes[1][i] = 0.01*math.Sin(3*r), 0.02/r
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var refits [2][]float64
	for range 1000 {
		noisy := s.Scaled(1)
		for _, mode := range s.Modes {
			floats.AddScaled(noisy.Force, rng.NormFloat64(), mode)
		}
		for k, c := range testkit.Must(fitOwn("a/r + b*r*r", noisy)).Constants {
			refits[k] = append(refits[k], c.Value)
		}
	}
	for k, c := range testkit.Must(fitOwn("a/r + b*r*r", s)).Constants {
		testkit.Close(t, c.Name, []float64{c.Error / stat.StdDev(refits[k], nil)}, []float64{1}, 0.07)
	}
}

func TestOwnFormsThatCannotBeFittedSayWhy(t *testing.T) {
	s := sample(func(r float64) float64 { return 1 / r }, 0)
	for text, want := range map[string]string{
		"A/r + C":     "C does not change the force",
		"A/r + B/r":   "same shape",
		"A*sqrt(1-r)": "finite",
		"a*r + b*r^2 + c*r^3 + d/r + e/r^2 + f/r^3 + g/r^4 + h/r^5 + i/r^6": "limit of 8",
	} {
		_, err := fitOwn(text, s)
		testkit.BadInput(t, err, want)
	}
	if f := testkit.Must(fitOwn("A*B/r", s)); f.Error > 1e-4 || f.Constants[0].Error != 0 {
		t.Errorf("a product of two constants gives %+v", f.Constants)
	}
}
