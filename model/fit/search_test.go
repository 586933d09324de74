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
	testkit.Long(t)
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
	v := Verdict{Misfit: misfit, Unexplained: misfit}
	for _, kind := range kinds {
		v.report(Finding{Kind: kind})
	}
	return v
}

func TestNoAdviceHidesThatAModelIsUseless(t *testing.T) {
	v := verdictOf(1, "no_law")
	v.report(Finding{Kind: "refit", Numbers: numbers{"before": math.Inf(1), "after": 0.1}, Moves: []Move{coupleCharge}})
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

func TestASearchOpensOnALoneBob(t *testing.T) {
	t.Parallel()
	moves := testkit.Must(Search(context.Background(), []*data.Recording{loneBob(1, 1e-4, 0)}, model.Design{}, Options{}, func([]Move, Verdict) {}))
	if !slices.Equal(moves, []Move{findLinks, addField("uniform")}) {
		t.Error(moves)
	}
}

func TestNoSecondCauseIsSoughtForAMoveThatSpoilsAFit(t *testing.T) {
	leaving := func(grade Grade, misfit float64) Verdict {
		return Verdict{Grade: grade, Unexplained: misfit, Misfit: misfit}
	}
	for _, c := range []struct {
		before, after Verdict
		want          bool
	}{
		{leaving(Explained, 0.04), leaving(Explained, 0.045), true},
		{leaving(Explained, 0.04), leaving(Partial, 0.09), false},
		{leaving(Partial, 0.3), leaving(None, 1), true},
		{leaving(Partial, 0.3), leaving(Explained, 0.001), false},
	} {
		if got := mayHideGain(c.after, c.before, []Move{addDrag}); got != c.want {
			t.Errorf("from %g to %g: %v", c.before.Misfit, c.after.Misfit, got)
		}
	}
}
