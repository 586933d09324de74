package fit

import "testing"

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
		if c.search.isWorse(c.misfit, 1, 1) != c.isWorse {
			t.Errorf("%s: it is worse: %t", name, !c.isWorse)
		}
	}
}
