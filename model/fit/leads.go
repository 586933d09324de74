package fit

import (
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// This file lists the likely causes of a misfit. The search then follows them up.

// A lead is a finding that may explain a misfit.
type lead struct {
	Finding
	grounds grounds
}

// grounds say what speaks for a lead's moves.
type grounds int

const (
	conclusive grounds = iota // a quick trial has shown that they help, or there are none
	sign                      // the data show a sign of them, which a whole fit must confirm
	hunch                     // only a whole fit can show that they help
	cheaper                   // dearer moves do more in a quick trial, so a whole fit with these must explain the data
	refuted                   // a quick trial has shown that they do not
)

func tryOnHunch(move Move) lead { return lead{Finding{Kind: "refit", Moves: []Move{move}}, hunch} }

const (
	// Neither the network nor the integrator would leave a clearMisfit.
	clearMisfit = 0.01
	// Even a faintMisfit can come from a term that matters elsewhere: a pair law follows a cold metal that closely.
	faintMisfit = 1e-3
)

// suspicions has the likeliest first. Each is followed up if the misfit is over its bound.
var suspicions = []struct {
	from  float64
	leads func(inquiry) []lead
}{
	{faintMisfit, inquiry.linksAgainstKicks},
	{clearMisfit, inquiry.otherLinkage},
	{clearMisfit, inquiry.slantedCamera},
	{clearMisfit, inquiry.shearedBox},
	{faintMisfit, inquiry.cure},
	{clearMisfit, inquiry.farFrames},
	{smallMisfit, inquiry.missingLinkage},
	{faintMisfit, inquiry.otherMotion},
	{clearMisfit, inquiry.clearNetwork},
	{faintMisfit, inquiry.termOfTable},
	{smallMisfit, inquiry.kicks},       // any apparatus rattles a little
	{clearMisfit, inquiry.otherMasses}, // its sign needs no law, and an embedding's many curves would stand in for it
	{faintMisfit, inquiry.embedding},
	{clearMisfit, inquiry.weakTerm},
	{clearMisfit, inquiry.hunches},
	{clearMisfit, inquiry.termOfNetwork},
}

// Pairs change their neighbours between frames that are farTravel apart.
const farTravel = 0.25

func (q inquiry) farFrames() []lead {
	if q.verdict.Grade == None && q.data.Travel > farTravel && !q.motion.traits().exactPositions {
		return []lead{{Finding: Finding{Kind: "far_frames", Numbers: numbers{"travel": q.data.Travel}}}}
	}
	return nil
}

func (q inquiry) shearedBox() []lead {
	if strain := q.data.Shear(); strain > 0 {
		return []lead{{Finding: Finding{Kind: "sheared_box", Numbers: numbers{"strain": strain}}}}
	}
	return nil
}

// otherMotion offers any kind but Langevin's that the frames show.
func (q inquiry) otherMotion() []lead {
	assumed := q.motion.traits().name
	if q.doubt <= clearMisfit && assumed != model.Langevin {
		return nil
	}
	switch shown := q.shownMotion(); {
	case shown == model.Brownian && (q.verdict.Misfit > smallMisfit || assumed.IsRandom()): // its steps pass for Langevin's kicks
		return []lead{ofMotion("no_inertia", shown)}
	case (shown == model.Newtonian || shown == model.Thermostat) && q.doubt > clearMisfit:
		return []lead{ofMotion("other_motion", shown)}
	}
	return nil
}

// kicks offers Langevin's motion. A camera's noise can pass for that, so the terms come first.
func (q inquiry) kicks() []lead {
	if q.shownMotion() == model.Langevin {
		return []lead{ofMotion("other_motion", model.Langevin)}
	}
	return nil
}

// shownMotion is empty unless the frames show another kind than was assumed.
func (q inquiry) shownMotion() model.Motion {
	_, isRelative := q.judgeRelative() // a hand that holds the camera gives it kicks
	if t := q.motion.traits(); t.exactPositions || isRelative || q.shown().motion == t.name {
		return ""
	}
	return q.shown().motion
}

func ofMotion(kind string, shown model.Motion) lead {
	return lead{Finding{Kind: kind, Names: names{"motion": string(shown)}, Moves: []Move{assumeMotion(shown)}}, sign}
}

func (q inquiry) otherMasses() []lead {
	if q.motion.traits().rollsOut && massesAreOff(q.data) {
		return []lead{{Finding{Kind: "other_masses", Moves: []Move{learnMasses}}, sign}}
	}
	return nil
}

// Longer windows have windowFactor times the frames.
const windowFactor = 5

// hunches offers the moves that no quick trial can judge.
func (q inquiry) hunches() (leads []lead) {
	d, t, w := q.model.Design, q.motion.traits(), q.variantMaker()
	offer := func(move Move, isWorthIt bool) {
		if isWorthIt {
			leads = append(leads, tryOnHunch(move))
		}
	}
	// Close passes between charges decide a quick trial.
	offer(coupleCharge, w.suits(coupleCharge, d))
	// A network takes over a part of any drag, and a trial leaves it as it is.
	offer(addDrag, hasNetworks(d) && w.suits(addDrag, d))
	// A law of pairs would stand in for a trap that is taken for the camera's motion.
	_, isRelative := q.judgeRelative()
	offer(addField("harmonic"), isRelative)
	// The sign of a thermostat shows only beside a law of pairs.
	offer(assumeMotion(model.Thermostat), hasChannels(d) && t.rollsOut)

	// Noise that a filter has smoothed looks like motion, and so gets the short windows of clean data.
	// Unlike misfit, it shrinks beside the force's effect in longer ones.
	if t.exactStarts && !q.data.Kinematics.Noisy && q.options.Points == 0 && q.verdict.Grade == Partial && !isRelative {
		leads = append(leads, lead{Finding{Kind: "filtered_noise", Moves: []Move{usePoints(windowFactor * q.data.Plan.Points)}}, hunch})
	}
	return leads
}

// A network that leaves clearShortfall times a table's squared error is itself the main cause.
const clearShortfall = 4

// lastResort returns what is left to say if no lead holds.
func (q inquiry) lastResort() []Finding {
	d, v, isOfForces := q.model.Design, q.verdict, q.motion.traits().exactPositions
	kind := "unknown_cause"
	switch {
	case q.onlyBeyond:
		kind = "only_beyond"
	case q.doubt <= clearMisfit:
		return nil
	case v.Misfit > smallMisfit && q.misfit(q.trained) <= faintMisfit:
		kind = "few_data"
	case q.shortfall > clearShortfall:
		return []Finding{{Kind: "narrow_network", Numbers: numbers{"shortfall": q.shortfall}}}
	case d.Linkage.Links != nil && v.Grade != None && d.Pairing.Cutoff == 0: // links take a share of the motion, which flatters the law
		kind = "real_arms"
	case !d.Linkage.IsZero() && d.Pairing.Cutoff == 0:
		kind = "unknown_beside_links"
	case v.Grade != None && v.Misfit <= smallMisfit:
		return nil
	case isOfForces && has(d, lagrangian.Embeds):
		kind = "few_curves"
	case isOfForces:
		kind = "unknown_in_forces"
	}
	return []Finding{{Kind: kind}}
}

// forcesInFiles offers a fit to the files' forces, if a pair law follows those far better than it does the motion.
func (q inquiry) forcesInFiles(advice []Move) []Finding {
	const mostLeftByForces = 0.5
	if q.doubt <= clearMisfit || q.motion.traits().exactPositions || (advice != nil && !hasKind(advice, "motion")) {
		return nil
	}
	if left := q.shown().forces; left < min(mostLeftByForces*q.verdict.Unexplained, hopelessMisfit) {
		return []Finding{{Kind: "forces_in_files", Numbers: numbers{"unexplained": left}, Moves: []Move{useForces}}}
	}
	return nil
}
