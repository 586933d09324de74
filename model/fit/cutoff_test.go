package fit

import (
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestACutoffIsWorseOnlyBeyondChanceAndMisfit(t *testing.T) {
	for name, c := range map[string]struct {
		search  cutoffSearch
		misfit  float64
		isWorse bool
	}{
		"by a χ² of 29":                 {cutoffSearch{count: 1000}, 1.029, false},
		"of 31":                         {cutoffSearch{count: 1000}, 1.031, true},
		"by under a tenth, amid misfit": {cutoffSearch{count: 1000, hasMisfit: true}, 1.099, false},
		"by over a tenth":               {cutoffSearch{count: 1000, hasMisfit: true}, 1.101, true},
	} {
		if c.search.isWorse(c.misfit, 1) != c.isWorse {
			t.Errorf("%s: it is worse: %t", name, !c.isWorse)
		}
	}
}

func TestTheBoundsOfTheSearchForACutoff(t *testing.T) {
	s := cutoffSearch{count: 1000}
	testkit.From(t, "hopeless", 0.3, func(excess float64) bool { return s.isHopeless(1+excess, 1) })
	testkit.Under(t, "nearly round", 0.03, func(change float64) bool { return isNearly(2.5*(1-change), 2.5) })
	testkit.Under(t, "exact", 0.003, func(left float64) bool { return profile{atReach: left * left}.hidesNothing() })
}
