package fit

import (
	"context"
	"slices"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// Some causes of misfit show in no quick trial, and others only by a sign. For those the whole fit is repeated.

// reconsider repeats the fit with each move that its verdict calls for, until one helps.
func (p *Problem) reconsider(ctx context.Context, v *Verdict) error {
	if p.options.isRefit {
		return ctx.Err()
	}
	if i := slices.IndexFunc(v.Findings, isUntried); i >= 0 {
		if _, helps := p.refit(ctx, *v, v.Findings[i].Moves...); !helps {
			v.blame(v.otherwise...)
		}
	}
	for _, move := range p.proposals(*v) {
		other, helps := p.refit(ctx, *v, move)
		if helps && (move.Kind != "motion" || other.Grade == Explained) { // no sign spoke for that motion
			kind := "refit"
			if move == p.longerWindows() {
				kind = "filtered_noise"
			}
			v.blame(Finding{Kind: kind, Numbers: numbers{"before": v.Misfit, "after": other.Misfit}, Moves: []Move{move}})
			return ctx.Err()
		}
	}
	if v.relative != nil { // no trap explains the motion that all particles share
		*v = *v.relative
	}
	p.doubtTopology(v)
	return ctx.Err()
}

// isUntried reports whether a finding's moves rest on a sign alone.
func isUntried(f Finding) bool {
	return f.Moves != nil && slices.Contains([]string{"other_motion", "no_inertia", "other_masses", "other_links"}, f.Kind)
}

// proposals returns the moves that are worth a whole fit, with the likeliest first.
func (p *Problem) proposals(v Verdict) (moves []Move) {
	d, o, advice := p.data.Design, p.options, v.Advice()
	propose := func(m Move, isWorthIt bool) {
		if isWorthIt {
			moves = append(moves, m)
		}
	}
	isPoor := v.Misfit > smallMisfit
	// Close passes between charges would decide a quick trial.
	propose(coupleCharge, isPoor && d.Terms().Pairing.Coupling() == "none" && p.recordings[0].System.Charges != nil)
	// An embedding energy can mimic a part of what bonds do.
	hasOtherAdvice := slices.ContainsFunc(advice, func(m Move) bool { return m != addEmbedding && m != addAngles })
	mayBeMolecules := (p.mayBeMatter() || o.isThorough) && d.Topology.Bonds == nil && !hasChannels(d)
	propose(findTopology, isPoor && mayBeMolecules && !hasOtherAdvice && p.showsMolecules())

	// Beside links, masses and friction show in long rollouts, even where the noise of the accelerations hides them.
	isUnknown := v.has("unknown_cause", "unknown_beside_links", "real_arms")
	isLinked := isUnknown && !d.Linkage.IsZero()
	propose(learnMasses, isLinked && !o.LearnMasses && len(p.data.MassesOf(d).Names) > 1)
	propose(addDrag, isLinked && !has(d, lagrangian.Drags))
	// A law of pairs would stand in for a trap that is taken for the camera's motion.
	propose(addField("harmonic"), v.relative != nil)
	// Noise that a filter has smoothed looks like motion, and so gets the short windows of clean data.
	// Unlike misfit, it shrinks beside the force's effect in longer ones.
	looksClean := p.motion.traits().filmed && !p.data.Kinematics.Noisy && o.Points == 0
	propose(p.longerWindows(), isUnknown && v.Grade == Partial && v.relative == nil && looksClean)
	// Long rollouts under a first guess may diverge, even if the model is right.
	shorter := p.data.Plan.Points / windowFactor
	propose(usePoints(shorter), isUnknown && v.Grade == None && p.motion.traits().rollsOut && o.Points == 0 && shorter >= fewestPoints)

	isStuck := o.isThorough && advice == nil && v.Misfit > worthDiagnosing
	// The sign of a thermostat shows only beside a law of pairs.
	propose(assumeMotion(model.Thermostat), isStuck && hasChannels(d) && p.motion.traits().rollsOut)
	isSmall := isStuck && d.Particles <= mostForNetworks && !hasNetworks(d)
	propose(addField("network"), isSmall && (feelsOutside(d) || v.Grade == None))
	propose(learnKinetic, isSmall)
	propose(addThreeBody, isSmall && d.Particles > 2)
	return moves
}

// Other windows are windowFactor times as long or short, and have fewestPoints at least.
const windowFactor, fewestPoints = 5, 6

func (p *Problem) longerWindows() Move { return usePoints(windowFactor * p.data.Plan.Points) }

// A search tries terms that are plain networks on up to mostForNetworks particles.
const mostForNetworks = 8

// refit returns the verdict of the fit after some moves, and whether it beats the given one.
func (p *Problem) refit(ctx context.Context, v Verdict, moves ...Move) (_ Verdict, helps bool) {
	c := candidate{p.design, p.options}.with(moves...)
	o := c.options
	o.Initial, o.Descent, o.Engine, o.Settings, o.isRefit = nil, nil, "", train.Settings{}, true
	other, err := Recordings(ctx, p.recordings, c.design, o)
	if err != nil { // the moves do not suit the data
		return Verdict{}, false
	}
	return other.Verdict, other.Verdict.beats(v, moves)
}

// beats is the one rule that compares two fits. It reports whether the moves that led from another verdict to this one helped.
func (v Verdict) beats(other Verdict, moves []Move) bool {
	isHalved := v.Misfit <= other.Misfit/2
	leadsOn := v.has("quick_trial", "trial_amid_kicks")
	switch {
	case hasKind(moves, "motion"): // its residuals are others, so their sizes do not compare
		return v.Grade != None || v.has("only_noise") || leadsOn
	case hasKind(moves, "points"): // longer windows can also average a wrong law's errors
		return isHalved && v.Grade == Explained
	case hasKind(moves, "links", "pins", "masses"): // each can be hidden by another term that is missing
		return isHalved || v.Grade.rank() > other.Grade.rank() || (leadsOn && v.Misfit <= other.Misfit)
	}
	return isHalved
}
