package fit

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func TestASearchFindsADampedPendulum(t *testing.T) {
	t.Parallel()
	var grades []Grade
	damped := swing(func(law *data.Law) { law.Drag = 0.1 }, 1e-4, 0)
	moves := testkit.Must(Search(context.Background(), []*data.Recording{damped}, model.Design{}, Options{},
		func(_ []Move, v Verdict) { grades = append(grades, v.Grade) }))
	want := []Move{findLinks, addField("uniform"), learnMasses, addDrag}
	if !slices.Equal(moves, want) || grades[0] == Explained || !slices.Contains(grades, Explained) {
		t.Errorf("the moves %v, by way of %v", moves, grades)
	}
}

func verdictOf(misfit float64, kinds ...string) Verdict {
	v := Verdict{Misfit: misfit}
	for _, kind := range kinds {
		v.report(Finding{Kind: kind})
	}
	return v
}

func TestOneRuleComparesTwoFits(t *testing.T) {
	before, brownian := verdictOf(0.4, "misfit"), assumeMotion(model.Brownian)
	for name, c := range map[string]struct {
		after Verdict
		move  Move
		helps bool
	}{
		"a term that halves the misfit":   {verdictOf(0.19, "misfit"), addDrag, true},
		"one that does a little less":     {verdictOf(0.21, "misfit"), addDrag, false},
		"masses that show another remedy": {verdictOf(0.39, "misfit", "quick_trial"), learnMasses, true},
		"the same, with more misfit":      {verdictOf(0.41, "misfit", "quick_trial"), learnMasses, false},
		"longer windows that explain":     {verdictOf(0.04, "fits"), usePoints(50), true},
		"longer windows that do not":      {verdictOf(0.06, "misfit"), usePoints(50), false},
		"a motion that shows a force":     {verdictOf(0.6, "lasting_misfit"), brownian, true},
		"one that is all noise":           {verdictOf(0, "only_noise"), brownian, true},
		"one that the frames refute":      {verdictOf(0, "no_kicks", "other_motion"), brownian, false},
	} {
		if c.after.beats(before, []Move{c.move}) != c.helps {
			t.Errorf("%s: helps is %t", name, !c.helps)
		}
	}
}

func TestNoAdviceHidesThatAModelIsUseless(t *testing.T) {
	v := verdictOf(1, "no_law", "unknown_cause")
	v.blame(Finding{Kind: "refit", Numbers: numbers{"before": math.Inf(1), "after": 0.1}, Moves: []Move{coupleCharge}})
	said := textOf(v)
	if v.Grade != None || !strings.Contains(said, "Do not use the model. Try coupling charge") || strings.Contains(said, "unknown") {
		t.Error(v.Grade, said)
	}
}

func TestEveryKindOfFindingIsInTheManual(t *testing.T) {
	manual := testkit.ReadFile(t, testkit.Root(), "docs", "formats.md")
	for kind := range findingKinds {
		if said := textOf(verdictOf(0, kind)); said == "" || !strings.Contains(manual, "`"+kind+"`") {
			t.Errorf("%s is not, or says nothing", kind)
		}
	}
}
