package fit

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// A diagnosis is what was found out about motion that is left unexplained.
type diagnosis struct {
	plain, remedy remedy
	// forces says that the fit was to the forces in the files.
	forces bool
	// hasChannels says that the model has an embedding energy.
	hasChannels bool
	linkage     data.Linkage
	// assumed is the motion of the fit, and kind what the frames show.
	assumed model.Motion
	kind    shownMotion
	// travel is how far a particle moves in a frame, over the distance to its neighbour.
	travel float64
	links  linkAdvice
	// massesOff says that the centre of mass does not move in a straight line, but would with other masses.
	massesOff bool
	// skew says how the axes' scales differ, if that explains most of the misfit.
	skew numbers
	// onlyBeyond says that the law misses only where held-out windows leave its data.
	onlyBeyond bool
	// shortfall is the networks' squared error over that of the best table.
	shortfall float64
}

const (
	// A remedy that leaves under curedShare of the accelerations rules other causes out.
	curedShare = 0.2
	// No remedy takes random kicks away, so it leaves at least mostlyKicks of their squared error.
	mostlyKicks = 0.5
	// A network that leaves clearShortfall times a table's squared error is itself the main cause.
	clearShortfall = 4
	// Pairs change their neighbours between frames that are farTravel apart.
	farTravel = 0.25
)

// otherMotion reports whether the frames show another kind of motion than was assumed, which no remedy mimics.
func (d diagnosis) otherMotion() bool {
	if d.kind.motion == "" || d.kind.motion == d.assumed {
		return false
	}
	if d.remedy.moves == nil {
		return true
	}
	left := d.remedy.unexplained / d.plain.unexplained
	if d.kind.motion == model.Thermostat { // plain friction is such a drag too
		return left*left > 2*d.kind.damped+0.01
	}
	if d.kind.motion == model.Brownian { // its smoothed steps turn back, as if by friction
		return !d.cured()
	}
	return d.kind.motion.IsRandom() && left*left > mostlyKicks
}

func (d diagnosis) cured() bool { return d.remedy.moves != nil && d.remedy.unexplained < curedShare }

// advise adds the likeliest cause to the verdict.
func (v *Verdict) advise(d diagnosis) {
	if v.Misfit <= smallMisfit && d.kind.motion.IsRandom() && !d.assumed.IsRandom() { // any apparatus rattles a little
		d.kind.motion = ""
	}
	v.otherwise = d.lastResort(*v)
	if cause, isFound := d.cause(*v); isFound {
		v.blame(cause)
	} else {
		v.blame(v.otherwise...)
	}
	suitsBetter := d.kind.forces > 0 && d.kind.forces < min(v.Unexplained/2, hopelessMisfit)
	if suitsBetter && (v.Advice() == nil || d.otherMotion()) {
		v.report(Finding{Kind: "forces_in_files", Numbers: numbers{"unexplained": d.kind.forces}, Moves: []Move{useForces}})
	}
}

// cause returns the likeliest one for which there is a sign.
func (d diagnosis) cause(v Verdict) (_ Finding, isFound bool) {
	switch {
	case d.onlyBeyond:
		return Finding{Kind: "only_beyond"}, true
	case v.Grade == None && d.travel > farTravel && !d.cured():
		return Finding{Kind: "far_frames", Numbers: numbers{"travel": d.travel}}, true
	case d.blamesLinks(v.Grade):
		return d.ofLinks(), true
	case d.skew != nil:
		return Finding{Kind: "slanted_camera", Numbers: d.skew}, true
	case d.otherMotion():
		return ofMotion(d.kind.motion), true
	case d.remedy.moves != nil:
		return d.ofRemedy(), true
	case d.shortfall > clearShortfall:
		return Finding{Kind: "narrow_network", Numbers: numbers{"shortfall": d.shortfall}}, true
	}
	return Finding{Kind: "other_masses", Moves: []Move{learnMasses}}, d.massesOff
}

// lastResort returns what is left to say if no cause shows, or another fit refutes the one that did.
func (d diagnosis) lastResort(v Verdict) []Finding {
	kind := "unknown_cause"
	switch {
	case d.remedy.moves != nil:
		return []Finding{d.ofRemedy()}
	case d.linkage.Links != nil && v.Grade != None: // links take a share of the motion, which flatters the law
		kind = "real_arms"
	case !d.linkage.IsZero():
		kind = "unknown_beside_links"
	case v.Grade != None && v.Misfit <= smallMisfit:
		return nil
	case d.forces && d.hasChannels:
		kind = "few_curves"
	case d.forces:
		kind = "unknown_in_forces"
	}
	return []Finding{{Kind: kind}}
}

// adviseAmidKicks also names a remedy where the noise hides all misfit.
func (v *Verdict) adviseAmidKicks(d diagnosis) {
	if v.Misfit > worthDiagnosing {
		v.advise(d)
	} else if d.remedy.moves != nil {
		v.blame(d.ofRemedy())
	}
}

func ofMotion(shown model.Motion) Finding {
	kind := "other_motion"
	if shown == model.Brownian {
		kind = "no_inertia"
	}
	return Finding{Kind: kind, Names: names{"motion": string(shown)}, Moves: []Move{assumeMotion(shown)}}
}

func (d diagnosis) ofRemedy() Finding {
	if d.assumed.IsRandom() { // the noise hides by how much the pair force has stood in for what the model lacks
		return Finding{Kind: "trial_amid_kicks", Moves: d.remedy.moves}
	}
	return Finding{Kind: "quick_trial", Numbers: numbers{"before": d.plain.unexplained, "after": d.remedy.unexplained}, Moves: d.remedy.moves}
}
