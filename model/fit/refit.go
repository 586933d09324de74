package fit

import (
	"context"
	"fmt"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// Some causes of misfit show in no quick trial. For those the whole fit is repeated, with one change.

// reconsider repeats the fit with each change that its verdict calls for, until one helps.
func (p *Problem) reconsider(ctx context.Context, v *Verdict) error {
	switch {
	case p.options.isRefit:
	case v.Misfit > smallMisfit && (p.adviseCharges(ctx, v) || p.adviseTopology(ctx, v)):
	case v.hasUnknownCause && p.adviseBesideLinks(ctx, v):
	case v.relative != nil:
		p.tellTrapFromCamera(ctx, v)
	case v.hasUnknownCause && p.motion.traits().filmed && !p.data.Kinematics.Noisy && p.options.Points == 0:
		p.adviseLongerWindows(ctx, v)
	}
	p.doubtTopology(v)
	return ctx.Err()
}

// verdictWith returns the verdict of another fit, and whether that has at most half of the given misfit.
func (p *Problem) verdictWith(ctx context.Context, d model.Design, points int, misfit float64) (_ Verdict, helps bool) {
	o := p.options
	o.Points, o.isRefit = points, true
	o.Initial, o.Descent, o.Engine, o.Settings = nil, nil, "", train.Settings{}
	other, err := Recordings(ctx, p.recordings, d, o)
	if err != nil { // the change does not suit the data
		return Verdict{}, false
	}
	return other.Verdict, other.Verdict.Misfit <= misfit/2
}

// suggestRefit names the flag that gave another fit a better verdict. addition says what the flag adds to the model.
func (v *Verdict) suggestRefit(flag, addition string, other Verdict) {
	v.Suggestions = []string{flag}
	v.Text = fmt.Sprintf("The learned law leaves %s of the motion. Try %s: with %s, the misfit falls from %s to %s.",
		percent(v.Unexplained), flag, addition, percent(v.Misfit), percent(other.Misfit))
}

// adviseCharges reports whether the files' charges explain the motion. It takes a whole fit, since
// close passes between charges would decide a quick trial.
func (p *Problem) adviseCharges(ctx context.Context, v *Verdict) bool {
	if p.design.Terms().Pairing.Coupling() != "none" || p.recordings[0].System.Charges == nil {
		return false
	}
	coupled := p.design
	coupled.Pairing.ChargeCoupled = true
	other, helps := p.verdictWith(ctx, coupled, p.options.Points, v.Misfit)
	if helps {
		v.suggestRefit("--coupling charge", "the files' charges", other)
	}
	return helps
}

// tellTrapFromCamera takes the verdict on the relative motion, unless a trap explains the motion that all
// particles share. A law of pairs would have stood in for such a trap.
func (p *Problem) tellTrapFromCamera(ctx context.Context, v *Verdict) {
	trapped := p.design
	trapped.External.Kind = "harmonic"
	other, helps := p.verdictWith(ctx, trapped, p.options.Points, v.Misfit)
	if !helps {
		*v = *v.relative
		return
	}
	v.suggestRefit("--external harmonic", "a trap", other)
}

// adviseLongerWindows looks for noise that a filter has smoothed. Such noise looks like motion, so it gets the
// short windows of clean data, and counts as misfit. Unlike misfit, it shrinks beside the force's effect in longer windows.
func (p *Problem) adviseLongerWindows(ctx context.Context, v *Verdict) {
	const timesAsLong = 5
	points := timesAsLong * p.data.Plan.Points
	if other, helps := p.verdictWith(ctx, p.design, points, v.Misfit); helps && other.Grade == Explained {
		v.Suggestions = []string{fmt.Sprint("--set data.points=", points)}
		v.Text = fmt.Sprintf("The learned law leaves %s of the motion. Try %s: such longer windows leave only %s, "+
			"so the rest is likely noise that a filter has smoothed.",
			percent(v.Unexplained), v.Suggestions[0], percent(other.Unexplained))
	}
}
