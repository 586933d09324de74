package fit

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

func textOf(v Verdict) string { return testkit.Must(v.worded(Move.String)).Text }

func TestJudge(t *testing.T) {
	// sized is 10,000 residuals, of the given RMS size under the law and under no force.
	sized := func(missed, free float64) sums { return sums{1e4 * missed * missed, 1e4 * free * free, 1e4, 1e4} }
	both := func(missed, noise float64) evidence {
		return evidence{trained: sized(missed, 1), heldOut: sized(missed, 1), noise: noise}
	}
	with := func(e evidence, change func(*evidence)) evidence { change(&e); return e }
	for name, c := range map[string]struct {
		evidence
		grade Grade
		says  string
	}{
		"a small misfit":      {both(0.049, 0), Explained, "explains the motion:"},
		"a larger one":        {both(0.051, 0), Partial, "misfit, not noise"},
		"nearly hopeless":     {both(0.69, 0), Partial, "69%"},
		"hopeless":            {both(0.71, 0), None, "71%"},
		"noise alone":         {both(0.3, 0.29), Explained, "down to its noise"},
		"noise and misfit":    {both(0.3, 0.25), Partial, "without the noise"},
		"nothing but noise":   {both(0.9995, 1), None, "Do not use"},
		"noisy but certain":   {with(both(0.9, 0.9), func(e *evidence) { e.uncertainty = 0.079 }), Explained, "down to its noise"},
		"noisy and uncertain": {with(both(0.9, 0.9), func(e *evidence) { e.uncertainty = 0.081 }), Partial, "record more"},
		"exact but uncertain": {with(both(0.001, 0), func(e *evidence) { e.uncertainty = 0.081 }), Partial, "tell the force only"},
		"free flight held":    {with(both(0.01, 0), func(e *evidence) { e.heldOut = sized(0.01, 0.2) }), Explained, "cannot test it"},
		"a weak force held":   {with(both(0.01, 0), func(e *evidence) { e.heldOut = sized(0.02, 0.25) }), Partial, "held-out data it"},
		"a false force held":  {with(both(0.01, 0), func(e *evidence) { e.heldOut = sized(0.3, 0) }), Partial, "30%"},
		"easy windows held":   {with(both(0.01, 0), func(e *evidence) { e.trained = sized(0.2, 1) }), Partial, "harder"},
	} {
		if v := judge(c.evidence); v.Grade != c.grade || !strings.Contains(textOf(v), c.says) {
			t.Errorf("%s: %s: %s", name, v.Grade, textOf(v))
		}
	}
}

func TestJudgeRandom(t *testing.T) {
	type trial struct {
		randomness
		uncertainty, blur float64
	}
	for name, c := range map[string]struct {
		change func(*trial)
		grade  Grade
		says   string
	}{
		"within every bound": {func(r *trial) { r.uncertainty, r.blur, r.turn, r.lasting = 0.14, 0.029, 0.99, 0.0024 }, Explained, "14%"},
		"no force":           {func(r *trial) { r.significant, r.chance = false, 0.4 }, None, "p = 0.4"},
		"uncertain":          {func(r *trial) { r.uncertainty = 0.16 }, Partial, "record more data"},
		"blurred":            {func(r *trial) { r.blur = 0.031 }, Partial, "locating"},
		"frames far apart":   {func(r *trial) { r.turn = 1.01 }, Partial, "record more often"},
		"overdamped":         {func(r *trial) { r.overdamped = true }, Partial, "motion brownian"},
		"misfit":             {func(r *trial) { r.lasting = 0.0026 }, Partial, "outlasts"},
		"much misfit":        {func(r *trial) { r.lasting = 2.4 }, Partial, "outlasts"},
		"no noise at all":    {func(r *trial) { r.lasting = 2.6 }, None, "smooth"},
	} {
		r := trial{randomness: randomness{significant: true, effect: 1, kicks: 10}}
		c.change(&r)
		e := evidence{heldOut: sums{1, 1, 1, 1}, uncertainty: r.uncertainty}
		if v := judgeRandom(e, r.randomness, r.blur); v.Grade != c.grade || !strings.Contains(textOf(v), c.says) {
			t.Errorf("%s: %s: %s", name, v.Grade, textOf(v))
		}
	}
}

func TestWildResidualsAreDamageOnlyWhileTheyAreFewAndHoldLittleOfTheForce(t *testing.T) {
	for name, c := range map[string]struct {
		wild, run int
		effect    float64 // of the force at each wild one, squared; the others have 1
		want      int
	}{
		"few":                       {10, 1, 1, 10},
		"too many":                  {11, 1, 1, 0},
		"single and strong":         {2, 1, 1000, 2},
		"a run in a weak force":     {2, 2, 48, 2},
		"a run in a hard collision": {2, 2, 50, 0},
	} {
		const count = 100
		w := &leastsq.Window{System: &data.System{Masses: make([]float64, count)}, Frames: make([]leastsq.Frame, 1)}
		trust := leastsq.CauchyLoss{Weight: 1, Tolerance: 1}
		var fitted, free leastsq.Part
		for k := range count {
			miss, effect, particle := 2.99, 1.0, k // wild begins at 3
			if k < c.wild {
				miss, effect, particle = 3.01, c.effect, k/c.run
			}
			fitted.Residuals = append(fitted.Residuals, leastsq.Residual{Particle: particle, Miss: r3.Vec{X: miss}, CauchyLoss: trust})
			free.Residuals = append(free.Residuals, leastsq.Residual{Particle: particle, Miss: r3.Vec{X: math.Sqrt(effect)}})
		}
		s := sumUp(contrast{
			traits:  traits{rollsOut: true},
			windows: []*leastsq.Window{w},
			fitted:  &leastsq.Evaluation{Count: count, Parts: []leastsq.Part{fitted}},
			free:    &leastsq.Evaluation{Count: count, Parts: []leastsq.Part{free}},
		})
		if got := count - int(s.count); got != c.want {
			t.Errorf("%s: %d residuals count as damage, want %d", name, got, c.want)
		}
	}
}

func TestALawsOwnMissIsNoDamage(t *testing.T) {
	for name, c := range map[string]struct {
		file, law             float64
		isUntrained, isDamage bool
	}{
		"a wild force in the file":   {50, 1, false, true},
		"a force of the wrong sign":  {-9, 9, false, true},
		"the same, beyond the data":  {-9, 9, true, false},
		"a force that no data reach": {1, 11, false, false},
	} {
		w := &leastsq.Window{System: &data.System{Masses: make([]float64, 20)}}
		var fitted, free leastsq.Part
		for k := range 20 {
			file, law := 10.0, 10.0
			if k == 0 {
				file, law = c.file, c.law
			}
			fitted.Residuals = append(fitted.Residuals, leastsq.Residual{Particle: k, Miss: r3.Vec{X: law - file}, CauchyLoss: leastsq.CauchyLoss{Tolerance: 1}})
			free.Residuals = append(free.Residuals, leastsq.Residual{Particle: k, Miss: r3.Vec{X: -file}})
		}
		tried := contrast{traits: forces{}.traits(), windows: []*leastsq.Window{w}, untrained: map[*leastsq.Window]bool{w: c.isUntrained}}
		tried.fitted, tried.free = &leastsq.Evaluation{Parts: []leastsq.Part{fitted}}, &leastsq.Evaluation{Count: 20, Parts: []leastsq.Part{free}}
		if damage(tried)[0][0] != c.isDamage {
			t.Errorf("%s: damage is %v", name, !c.isDamage)
		}
	}
}
