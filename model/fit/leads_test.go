package fit

import (
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
)

// inquiryInto a misfit has a quick trial in which friction cuts the squared error from before to after.
func inquiryInto(misfit, before, after float64) inquiry {
	s := sums{missed: 1e4 * misfit * misfit, free: 1e4, count: 1e4, freedom: 1e4}
	h := hearing{Problem: &Problem{data: &dataset.Observed{}}, model: &model.Model{Design: model.Design{}.WithDefaults()}, motion: newtonian{}}
	h.trained, h.heldOut = s, s
	h.result = &Result{Verdict: judge(h.evidence)}
	q := inquiry{hearing: h, verdict: h.result.Verdict, doubt: misfit}
	q.workshop = func() workshop { return workshop{hearing: h} }
	q.tables = func() (plain, best remedy) {
		return remedy{nil, leaving(before, 30)}, remedy{[]Move{addDrag}, leaving(after, 31)}
	}
	q.shown = func() shownMotion { return shownMotion{motion: model.Langevin, forces: 1} }
	return q
}

func TestWhatAQuickTrialShows(t *testing.T) {
	for name, c := range map[string]struct {
		misfit, before, after float64
		want                  grounds
	}{
		"half of its error":             {0.1, 0.2, 0.099, conclusive},
		"a quarter of the fit's misfit": {0.2, 0.2, 0.191, sign},
		"a little less":                 {0.2, 0.2, 0.193, refuted},
	} {
		q := inquiryInto(c.misfit, c.before, c.after)
		if got := q.groundsFor(q.tables()); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
}

func TestTheBoundsOfTheLeads(t *testing.T) {
	for name, c := range map[string]struct {
		misfit, after, travel float64
		want                  string
	}{
		"a cure":              {0.8, 0.039, 0.26, "quick_trial"},
		"frames far apart":    {0.8, 0.041, 0.26, "far_frames"},
		"a term before kicks": {0.8, 0.249, 0.24, "quick_trial"},
		"kicks":               {0.8, 0.5, 0.24, "other_motion"},
	} {
		q := inquiryInto(c.misfit, 0.5, c.after)
		q.data.Travel = c.travel
		first := ""
		for _, find := range []func(inquiry) []lead{inquiry.cure, inquiry.farFrames, inquiry.otherMotion, inquiry.termOfTable, inquiry.kicks} {
			if leads := find(q); first == "" && leads != nil {
				first = leads[0].Kind
			}
		}
		if first != c.want {
			t.Errorf("%s: %q, want %q", name, first, c.want)
		}
	}
}

func TestTheLastResort(t *testing.T) {
	for name, c := range map[string]struct {
		misfit, shortfall float64
		want              []string
	}{
		"a network that falls short": {0.011, 4.1, []string{"narrow_network"}},
		"to no harm":                 {0.009, 4.1, nil},
		"a small misfit":             {0.049, 3.9, nil},
		"a larger one":               {0.051, 3.9, []string{"unknown_cause"}},
	} {
		q := inquiryInto(c.misfit, 1, 1)
		q.shortfall = c.shortfall
		if got := sample.Each(q.lastResort(), func(f Finding) string { return f.Kind }); !slices.Equal(got, c.want) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestATrialThatLacksTheFitsEmbeddingCannotSeeItsMisfit(t *testing.T) {
	q := inquiryInto(0.004, 0, 0)
	tried := trials{{nil, leaving(0.08, 30)}, {[]Move{addField("uniform")}, leaving(0.075, 33)}}
	for _, embeds := range []bool{false, true} {
		q.model.Design.Embedding = embeds
		if _, best := q.choose(tried); (best.moves == nil) != embeds {
			t.Errorf("with an embedding: %t, the moves are %v", embeds, best.moves)
		}
	}
}

func TestAMisfitIsTheNetworksIfTheTableLeavesNoClearOne(t *testing.T) {
	for shortfall, want := range map[float64]bool{0: false, 3.9: false, 4.1: true} {
		q := inquiryInto(0.02, 1, 1)
		if q.shortfall = shortfall; q.tableFits() != want {
			t.Errorf("with a shortfall of %g, the table fits: %t", shortfall, !want)
		}
	}
}
