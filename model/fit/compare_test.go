package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// leaving is the goodness of a trial whose error is all misfit.
func leaving(left float64, parameters int) goodness {
	return goodness{left: left, misfit: left, independent: 1000, parameters: parameters}
}

func TestATermMustCutTheMisfitBeyondChance(t *testing.T) {
	for name, c := range map[string]struct {
		before, after goodness
		beats         bool
	}{
		"over half":             {leaving(0.2, 30), leaving(0.099, 33), true},
		"under half":            {leaving(0.2, 30), leaving(0.101, 33), false},
		"of a slight error":     {leaving(1e-7, 30), leaving(2e-8, 33), false},
		"of a larger one":       {leaving(1.2e-7, 30), leaving(2e-8, 33), true},
		"over half, in noise":   {leaving(0.5, 30).upTo(0.1), leaving(0.449, 33), true},
		"under half, in noise":  {leaving(0.5, 30).upTo(0.1), leaving(0.451, 33), false},
		"more than chance":      {leaving(1, 30).upTo(0), leaving(0.979, 33), true}, // three parameters cost 3 ln(1000) / 1000
		"no more than chance":   {leaving(1, 30).upTo(0), leaving(0.980, 33), false},
		"the same, of one size": {leaving(1, 30).upTo(0), leaving(0.994, 30), false},
		"not a number":          {leaving(1, 30), leaving(math.NaN(), 33), false},
	} {
		if c.after.beats(c.before) != c.beats {
			t.Errorf("%s: beats is %t", name, !c.beats)
		}
	}
}

func TestWholeFitsCompareByTheSameRule(t *testing.T) {
	before, thermostat, brownian := verdictOf(0.4, "misfit"), assumeMotion(model.Thermostat), assumeMotion(model.Brownian)
	amidKicks := func(kind string) Verdict {
		v := verdictOf(0.6, kind)
		v.Chance = new(0.0)
		return v
	}
	for name, c := range map[string]struct {
		after Verdict
		move  Move
		helps bool
	}{
		"a term that halves the squared misfit": {verdictOf(0.28, "misfit"), addDrag, true},
		"one that does a little less":           {verdictOf(0.29, "misfit"), addDrag, false},
		"longer windows that explain":           {verdictOf(0.04, "fits"), usePoints(50), true},
		"longer windows that do not":            {verdictOf(0.06, "misfit"), usePoints(50), false},
		"a thermostat that helps":               {verdictOf(0.28, "misfit"), thermostat, true},
		"one that does not":                     {verdictOf(0.29, "misfit"), thermostat, false},
		"kicks with a force":                    {amidKicks("lasting_misfit"), brownian, true},
		"kicks alone":                           {amidKicks("only_noise"), brownian, true},
		"no kicks":                              {amidKicks("no_kicks"), brownian, false},
	} {
		if c.after.beats(before, []Move{c.move}) != c.helps {
			t.Errorf("%s: helps is %t", name, !c.helps)
		}
	}
}

func TestAQuickFitKeepsOnlyTheMovesThatItNeeds(t *testing.T) {
	trap := addField("harmonic")
	for left, want := range map[float64][]Move{0.051: {trap}, 0.049: {trap, learnMasses}} {
		tried := trials{
			{nil, leaving(0.5, 30)},
			{[]Move{addDrag}, leaving(0.08, 31)}, // it only stands in for the others
			{[]Move{trap}, leaving(0.1, 35)},
			{[]Move{trap, learnMasses}, leaving(left, 37)},
		}
		if got := tried.simplest(1).moves; !slices.Equal(got, want) {
			t.Errorf("both leave %g: %v", left, got)
		}
	}
}

func TestASimplerQuickFitIsBestIfItGainsNearlyAll(t *testing.T) {
	certain := func(left float64, parameters int) goodness { return goodness{left, left, 1e12, parameters} }
	for left, want := range map[float64]int{0.1039: 1, 0.1041: 2} {
		tried := trials{{nil, certain(0.5, 30)}, {[]Move{addDrag}, certain(left, 31)}, {[]Move{addDrag, learnMasses}, certain(0.1, 32)}}
		if got := tried.best().moves; len(got) != want {
			t.Errorf("one move leaves %g: %v", left, got)
		}
	}
}

func TestOnLongDataAParameterCostsWhatNoiseNextToNeverGives(t *testing.T) {
	// The χ² of two parameters exceeds x with the chance exp(−x/2).
	testkit.Close(t, "prices", []float64{priceOf(2, 100), priceOf(2, 1e9)}, []float64{2 * math.Log(100), -2 * math.Log(1e-5)}, 1e-6)
}
