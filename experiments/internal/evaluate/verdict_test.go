package evaluate

import (
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/learn"
)

func TestJudge(t *testing.T) {
	// leaving is 10,000 residuals, of the given RMS size under the law and under no force.
	leaving := func(missed, free float64) sums { return sums{1e4 * missed * missed, 1e4 * free * free, 1e4, 1e4} }
	both := func(missed, noise float64) evidence {
		return evidence{trained: leaving(missed, 1), heldOut: leaving(missed, 1), noise: noise}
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
		"noisy but certain":   {with(both(0.9, 0.9), func(e *evidence) { e.uncertainty = 0.04 }), Explained, "down to its noise"},
		"noisy and uncertain": {with(both(0.9, 0.9), func(e *evidence) { e.uncertainty = 0.06 }), Partial, "record more"},
		"free flight held":    {with(both(0.01, 0), func(e *evidence) { e.heldOut = leaving(0.01, 0.2) }), Explained, "cannot test it"},
		"a weak force held":   {with(both(0.01, 0), func(e *evidence) { e.heldOut = leaving(0.02, 0.25) }), Partial, "held-out data it"},
		"a false force held":  {with(both(0.01, 0), func(e *evidence) { e.heldOut = leaving(0.3, 0) }), Partial, "30%"},
		"easy windows held":   {with(both(0.01, 0), func(e *evidence) { e.trained = leaving(0.2, 1) }), Partial, "harder"},
	} {
		if v := judge(c.evidence); v.Grade != c.grade || !strings.Contains(v.Text, c.says) {
			t.Errorf("%s: %s: %s", name, v.Grade, v.Text)
		}
	}
}

func TestAdvise(t *testing.T) {
	helps := learn.Remedy{Flags: []string{"--learn-masses"}, Unexplained: 0.1}
	for says, d := range map[string]diagnosis{
		"may be random": {travel: 0.24, shortfall: 3.9}, "another seed": {shortfall: 4.1},
		"Record more often": {travel: 0.26}, "a and b never": {rigid: "a and b"},
		"Try --learn-masses": {travel: 0.26, rigid: "a and b", remedy: helps},
	} {
		v := Verdict{Grade: None}
		if v.advise(d); !strings.Contains(v.Text, says) || (v.Suggestions != nil) != strings.HasPrefix(says, "Try") {
			t.Errorf("want %q: %+v", says, v)
		}
	}
}
