package fit

import (
	"context"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const linksFlag, pinsFlag = "--links auto", "--set mclnn.fixed=auto"

// A linkAdvice is what the distances show of links and pins that the model lacks.
type linkAdvice struct {
	// text is empty if they show nothing.
	text  string
	flags []string
}

// compareLinkage returns the advice on the model's links and pins. It also returns a linkage that is
// worth a quick trial, if the model has none.
func (h hearing) compareLinkage() (advice linkAdvice, trial data.Linkage) {
	own, shown := h.model.Design.Linkage, h.data.ShownLinkage()
	switch {
	case own.IsZero() && len(shown.Links) == 0:
		return advice, trial
	case own.IsZero():
		pair := strings.Join(shown.Links[0][:], " and ")
		return linkAdvice{"The distance between " + pair + " hardly changes.", []string{linksFlag}}, shown
	}
	if !slices.Equal(linkNames(own), linkNames(shown)) && len(shown.Links) > 0 {
		advice.flags = append(advice.flags, linksFlag)
	}
	if !slices.Equal(slices.Sorted(slices.Values(own.Fixed)), slices.Sorted(slices.Values(shown.Fixed))) {
		advice.flags = append(advice.flags, pinsFlag)
	}
	if advice.flags != nil {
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
	return d.hasLinks || (grade != Explained && (!d.cured() || slices.Contains(d.remedy.flags, linksFlag)))
}

// suggestLinks names them even if no quick trial does, since no law of force can stand for a link.
func (v *Verdict) suggestLinks(d diagnosis) {
	v.demote()
	v.Text += " " + d.links.text
	if slices.Contains(d.remedy.flags, linksFlag) {
		v.suggest(d)
	} else if d.links.flags != nil {
		v.Suggestions = d.links.flags
		v.Text += " Try " + strings.Join(d.links.flags, " ") + "."
	}
}

// adviseBesideLinks reports whether friction or other masses explain what a model with links leaves.
// Both show in long rollouts, even where the noise of the accelerations hides them.
func (p *Problem) adviseBesideLinks(ctx context.Context, v *Verdict) bool {
	if p.data.Design.Linkage.IsZero() {
		return false
	}
	if !p.options.LearnMasses && len(p.data.MassesOf(p.data.Design).Names) > 1 {
		weighing := *p
		weighing.options.LearnMasses = true
		if other, helps := weighing.verdictWith(ctx, p.design, p.options.Points, v.Misfit); helps {
			v.suggestRefit("--learn-masses", "other masses", other)
			return true
		}
	}
	if has(p.design, lagrangian.Drags) {
		return false
	}
	damped := p.design
	damped.Friction = true
	other, helps := p.verdictWith(ctx, damped, p.options.Points, v.Misfit)
	if helps {
		v.suggestRefit(frictionFlag, "friction", other)
	}
	return helps
}
