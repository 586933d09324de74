package fit

import (
	"testing"

	"github.com/mclnn-go/mclnn/model"
)

func TestClassify(t *testing.T) {
	// related has a variance of 1, the given correlations, and a law's part of the given size.
	related := func(effect float64, correlations ...float64) (m moments) {
		const n = 1e10
		m.kicks[0], m.counts, m.effects = n, [lags]float64{n, n, n, n}, n*effect
		for k, correlation := range correlations {
			m.kicks[k+1] = n * correlation
		}
		return m
	}
	smooth := related(1, 0.9, 0.8, 0.7)
	for name, c := range map[string]struct {
		steps, accelerations moments
		damped               float64
		want                 model.Motion
	}{
		"random steps":              {related(0), smooth, 1, model.Brownian},
		"blurred steps":             {related(0, 0.34), smooth, 1, model.Brownian},
		"steps that go on":          {related(0, 0.36), smooth, 1, ""},
		"steps under noise":         {related(0, -0.449), smooth, 1, model.Brownian},
		"nothing but noise":         {related(0, -0.451), smooth, 1, ""},
		"steps with some memory":    {related(0, 0, 0.09), smooth, 1, model.Brownian},
		"steps with more":           {related(0, 0, 0.11), smooth, 1, ""},
		"a drag that helps":         {smooth, smooth, 0.69, model.Thermostat},
		"one that helps too little": {smooth, smooth, 0.71, ""},
		"kicks":                     {smooth, related(1, 0.25), 1, model.Langevin},
		"errors of position":        {smooth, related(1, -2.0/3, 1.0/6), 1, ""},
		"a small misfit":            {smooth, related(101, 0.9, 0.8, 0.7), 1, model.Newtonian},
		"a larger one":              {smooth, related(99, 0.9, 0.8, 0.7), 1, ""},
	} {
		if got := classify(c.steps, c.accelerations, c.damped); got != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}

func TestACovarianceCountsFromThreeStandardErrors(t *testing.T) {
	const n = 1e4
	for correlation, counts := range map[float64]bool{0.029: false, 0.031: true, -0.029: false, -0.031: true} {
		m := moments{kicks: [lags]float64{n, n * correlation}, counts: [lags]float64{n, n}}
		if got := m.beyondChance(1); (got*correlation > 0) != counts {
			t.Errorf("of %g, %g is beyond chance", correlation, got)
		}
	}
}

func TestACorrelationIsClearFromFourStandardErrors(t *testing.T) {
	for errors, want := range map[float64]bool{3.9: false, 4.1: true, -3.9: false, -4.1: true} {
		if (residualCorrelation{errors: errors}).isClear() != want {
			t.Errorf("%g is clear: %t", errors, !want)
		}
	}
}
