package explain

import (
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/model/internal/record"
)

func TestDoubtNamesWhatKeepsAFormulaFromBeingGood(t *testing.T) {
	const accuracy = 0.06
	simple := func(miss float64) Formula {
		return Formula{Terms: []string{"power"}, Constants: map[string]float64{"c": 1}, Error: miss}
	}
	longer := func(miss float64) Formula {
		return Formula{Terms: []string{"spring"}, Constants: map[string]float64{"k": 1, "r0": 1}, Error: miss}
	}
	for name, c := range map[string]struct {
		best, runnerUp Formula
		says           string
	}{
		"the best fits":           {simple(0.059), longer(0.01), ""},
		"only a longer one fits":  {simple(0.061), longer(0.059), "a longer one that fits"},
		"neither fits":            {simple(0.061), longer(0.061), "nothing in the library"},
		"one as simple fits too":  {simple(0.01), simple(0.059), "equally simple"},
		"one as simple is beyond": {simple(0.01), simple(0.061), ""},
	} {
		e := Explanation{Formula: c.best, RunnersUp: []Formula{c.runnerUp}}
		doubt := e.findDoubt(record.Training{Verdict: "explained", Unexplained: 0.9}, accuracy)
		if !strings.Contains(doubt, c.says) || (doubt == "") != (c.says == "") {
			t.Errorf("%s: %q", name, doubt)
		}
	}
}

func TestAnOwnFormIsGoodUnlessItMissesOrIsBeaten(t *testing.T) {
	one := map[string]float64{"c": 1}
	for name, c := range map[string]struct {
		own, rival Formula
		says       string
	}{
		"it fits":                 {Formula{Constants: one, StandardErrors: one, Error: 0.029}, Formula{Error: 0.01}, ""},
		"it misses":               {Formula{Constants: one, StandardErrors: one, Error: 0.031}, Formula{Error: 0.5}, "is off by"},
		"it is beaten":            {Formula{Constants: one, StandardErrors: one, Error: 0.029}, Formula{Error: 0.009}, "clearly better"},
		"only a longer one beats": {Formula{Error: 0.029}, Formula{Constants: one, Error: 0.009}, ""},
		"both are all but exact":  {Formula{Error: 2.9e-4}, Formula{Error: 1e-9}, ""},
		"it is redundant":         {Formula{Constants: one}, Formula{Error: 0.5}, "cannot tell"},
	} {
		e := Explanation{Formula: c.own, RunnersUp: []Formula{c.rival}}
		if doubt := e.doubtOfOwn(record.Training{}, 0); !strings.Contains(doubt, c.says) || (doubt == "") != (c.says == "") {
			t.Errorf("%s: %q", name, doubt)
		}
	}
}
