package fit

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// inquiryInto a misfit has a quick trial in which friction cuts the squared error from before to after.
func inquiryInto(misfit, before, after float64) inquiry {
	s := sums{missed: 1e4 * misfit * misfit, free: 1e4, count: 1e4, freedom: 1e4}
	h := assessment{Problem: &Problem{data: &dataset.Observed{}}, model: &model.Model{Design: model.Design{}.WithDefaults()}, motion: newtonian{}}
	h.trained, h.heldOut = s, s
	h.result = &Result{Verdict: judge(h.evidence)}
	q := inquiry{assessment: h, verdict: h.result.Verdict, doubt: misfit}
	q.variantMaker = func() variantMaker { return variantMaker{assessment: h} }
	q.tables = func() (plain, best quickFit) {
		return quickFit{nil, leaving(before, 30)}, quickFit{[]Move{addDrag}, leaving(after, 31)}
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

func TestTheLeadsOfTrialsOfAnEmbedding(t *testing.T) {
	for name, c := range map[string]struct {
		misfit float64
		left   [3]float64 // by pairs, an embedding and angles
		want   []string
	}{
		"under half is left":           {0.9, [3]float64{0.9, 0.249, 0.249}, []string{"embedding"}},
		"over half":                    {0.9, [3]float64{0.9, 0.251, 0.251}, nil},
		"a gain that the fit may have": {0.05, [3]float64{0.2, 0.1921, 0.1921}, []string{"embedding"}},
		"one far beyond its misfit":    {0.05, [3]float64{0.2, 0.1919, 0.1919}, nil},
		"angles alone":                 {0.5, [3]float64{0.2, 0.2, 0.01}, []string{"angular"}},
		"both, the cheaper first":      {0.5, [3]float64{0.2, 0.09, 0.01}, []string{"embedding", "angular"}},
	} {
		tried := []quickFit{{nil, leaving(c.left[0], 30)}, {[]Move{addEmbedding}, leaving(c.left[1], 31)}, {[]Move{addAngles}, leaving(c.left[2], 32)}}
		leads := inquiryInto(c.misfit, 1, 1).ofChannelTrials(tried)
		if got := sample.Each(leads, func(l lead) string { return l.Moves[0].Kind }); !slices.Equal(got, c.want) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestACheaperMoveHoldsOnlyIfItExplainsTheData(t *testing.T) {
	q, moves := inquiryInto(0.4, 1, 1), []Move{addEmbedding}
	for kind, want := range map[string]bool{"fits": true, "misfit": false} {
		s := searcher{visited: map[string]searchNode{fmt.Sprint(moves): {verdict: verdictOf(0.05, kind)}}}
		if _, holds := s.confirm(t.Context(), searchNode{nil, q.verdict, q}, lead{Finding{Moves: moves}, cheaper}); holds != want {
			t.Errorf("after the finding %s, it holds: %t", kind, holds)
		}
	}
}

func TestDearTermsAreTriedOnlyOnFewParticles(t *testing.T) {
	w := inquiryInto(0.4, 1, 1).variantMaker()
	w.data.Train = []*leastsq.Window{{}}
	for move, most := range map[Move]int{findBonds: 20, addField("network"): 8} {
		for particles, want := range map[int]bool{most: true, most + 1: false} {
			if got := w.suits(move, model.Design{Particles: particles}.WithDefaults()); got != want {
				t.Errorf("%v suits %d particles: %t", move, particles, got)
			}
		}
	}
}
