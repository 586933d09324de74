package fit

import (
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// A linkAdvice is what the distances show of links and pins that the model lacks.
type linkAdvice struct {
	// text is empty if they show nothing.
	text  string
	moves []Move
}

// compareLinkage returns the advice on the model's links and pins. It also returns a linkage that is
// worth a quick trial, if the model has none.
func (h hearing) compareLinkage() (advice linkAdvice, trial data.Linkage) {
	own, shown := h.model.Design.Linkage, h.data.ShownLinkage()
	switch {
	case own.IsZero() && shown.IsZero():
		return advice, trial
	case own.IsZero() && len(shown.Links) == 0:
		return linkAdvice{"Particle " + shown.Fixed[0] + " hardly moves.", []Move{findPins}}, shown
	case own.IsZero():
		pair := strings.Join(shown.Links[0][:], " and ")
		return linkAdvice{"The distance between " + pair + " hardly changes.", []Move{findLinks}}, shown
	}
	if !slices.Equal(linkNames(own), linkNames(shown)) && len(shown.Links) > 0 {
		advice.moves = append(advice.moves, findLinks)
	}
	if !slices.Equal(slices.Sorted(slices.Values(own.Fixed)), slices.Sorted(slices.Values(shown.Fixed))) {
		advice.moves = append(advice.moves, findPins)
	}
	if advice.moves != nil {
		advice.text = "The model has " + describeLinkage(own) + ", but the data show " + describeLinkage(shown) + "."
		return advice, trial
	}
	if len(own.Fixed) > 0 {
		return advice, trial
	}
	if pivot := h.data.UnseenPivot(); pivot != "" {
		advice.text = "No particle is pinned, but " + pivot + "."
	}
	return advice, trial
}

// linkNames returns one for each link, sorted.
func linkNames(l data.Linkage) (names []string) {
	for _, link := range l.Links {
		names = append(names, min(link[0], link[1])+"–"+max(link[0], link[1]))
	}
	return slices.Sorted(slices.Values(names))
}

func describeLinkage(l data.Linkage) string {
	const mostNamed = 10
	list := func(what string, names []string) string {
		if len(names) > mostNamed {
			names = append(slices.Clone(names[:mostNamed]), "…")
		}
		if len(names) == 0 {
			return "no " + what
		}
		return "the " + what + " (" + strings.Join(names, ", ") + ")"
	}
	return list("links", linkNames(l)) + " and " + list("pins", l.Fixed)
}

// blamesLinks reports whether links or pins are the likeliest cause. They are unless another remedy cures the misfit.
func (d diagnosis) blamesLinks(grade Grade) bool {
	if d.links.text == "" || d.kind.motion == model.Brownian {
		return false
	}
	return !d.linkage.IsZero() || (grade != Explained && (!d.cured() || hasKind(d.remedy.moves, "links", "pins")))
}

// ofLinks names them even if no quick trial does, since no law of force can stand for a link.
func (d diagnosis) ofLinks() Finding {
	f := Finding{Kind: "other_links", Moves: d.links.moves}
	if hasKind(d.remedy.moves, "links", "pins") {
		f = d.ofRemedy()
	}
	f.Names = names{"links": d.links.text}
	return f
}
