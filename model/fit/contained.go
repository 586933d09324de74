package fit

import (
	"context"
	"strings"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// orContained returns a fit, unless the model does far better without its embedding energy and its plain networks.
// Their loss has false minima, and with nothing to learn they can grow wild.
func (h assessment) orContained(ctx context.Context) (_ assessment, isOther bool) {
	const unruly = lagrangian.Embeds | lagrangian.Networks
	d, own := h.design, h.result.Verdict
	isChosen := h.options.Initial != nil || h.options.Descent != nil || h.options.allNetworks() // the user asks for just that training
	if isChosen || !has(h.model.Design, unruly) || own.Misfit <= faintMisfit || d.Written.Formula != "" {
		return h, false
	}
	d.Pairing.Cutoff = h.model.Design.Pairing.Cutoff
	fewer, err := newSearcher(h.recordings, candidate{d.Without(unruly), h.options}).fit(ctx, nil)
	if err != nil || !fewer.verdict.beats(own, nil) {
		return h, false
	}
	terms := sample.Each(h.model.Design.Terms().With(unruly), func(t lagrangian.Traits) string { return t.Name })
	contained := fewer.inquiry.assessment
	contained.result.Verdict.report(Finding{
		Kind: "contained_model", Names: names{"terms": strings.Join(terms, " and ")}, Numbers: numbers{"before": own.Misfit},
	})
	return contained, true
}
