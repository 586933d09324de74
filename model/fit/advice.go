package fit

import (
	"fmt"
	"strings"

	"github.com/mclnn-go/mclnn/model"
)

// A diagnosis is what was found out about motion that is left unexplained.
type diagnosis struct {
	plain, remedy remedy
	// forces says that the fit was to the forces in the files.
	forces bool
	// hasChannels says that the model has an embedding energy, and hasLinks that it has links or pins.
	hasChannels, hasLinks bool
	// assumed is the motion of the fit, and kind what the frames show.
	assumed model.Motion
	kind    shownMotion
	// travel is how far a particle moves in a frame, over the distance to its neighbour.
	travel float64
	links  linkAdvice
	// massesOff says that the centre of mass does not move in a straight line, but would with other masses.
	massesOff bool
	// skew says how the axes' scales differ, if that explains most of the misfit.
	skew string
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

// signs say what shows each kind of motion.
var signs = map[model.Motion]string{
	model.Newtonian:  "the motion is smooth, with no sign of a heat bath",
	model.Thermostat: "all particles speed up and slow down together, as under a thermostat",
	model.Langevin:   "what a law leaves of the accelerations is random kicks",
	model.Brownian:   "the steps are random, with no sign of inertia",
}

// otherMotion reports whether the frames show another kind of motion than was assumed, which no remedy mimics.
func (d diagnosis) otherMotion() bool {
	if d.kind.motion == "" || d.kind.motion == d.assumed {
		return false
	}
	if d.remedy.flags == nil {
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

func (d diagnosis) cured() bool { return d.remedy.flags != nil && d.remedy.unexplained < curedShare }

// advise adds the likeliest cause to the verdict.
func (v *Verdict) advise(d diagnosis) {
	const tried = " The cause is unknown: a field from outside, other masses, bonds, friction, heat baths and embedding energies " +
		"were tried where they apply, and do not help."
	if v.Misfit <= smallMisfit && d.kind.motion.IsRandom() && !d.assumed.IsRandom() { // any apparatus rattles a little
		d.kind.motion = ""
	}
	switch {
	case d.onlyBeyond:
		v.Text += " It misses only where the held-out data go beyond the distances that it was trained on."
	case v.Grade == None && d.travel > farTravel && !d.cured():
		v.Text += fmt.Sprintf(" The frames are too far apart: from one to the next, a particle moves %.2g times the "+
			"distance to its neighbour. Record more often.", d.travel)
	case d.blamesLinks(v.Grade):
		v.suggestLinks(d)
	case d.skew != "":
		v.demote()
		v.Text += " Most of the misfit would go if the axes had other scales, as when a camera looks at a slant: " + d.skew +
			". Calibrate each axis, and fit again."
	case d.otherMotion() && d.kind.motion == model.Brownian:
		v.reject(d.kind.motion)
	case d.otherMotion():
		v.suggestMotion(d.kind.motion)
	case d.shortfall > clearShortfall && d.remedy.flags == nil:
		v.Text += " A table of forces fits much better than the network: try a wider mclnn.hidden, or another seed."
	case d.remedy.flags != nil:
		v.suggest(d)
	case d.massesOff:
		v.Suggestions = []string{"--learn-masses"}
		v.Text += " Try --learn-masses: with other masses, the centre of mass would move in a straight line."
	case d.forces && d.hasChannels && v.Misfit > smallMisfit:
		v.Text += " So few curves cannot follow all of a quantum calculation. More --channels or a longer cutoff may leave less."
	case d.forces && v.Misfit > smallMisfit:
		v.Text += " Look for a wrong cutoff, or forces that are not between pairs. If they hold a thermostat's " +
			"kicks, as LAMMPS's do under fix langevin, use --motion langevin in place of --forces."
	case d.hasLinks && v.Grade != None: // links take a share of the motion, which flatters the law
		v.demote()
		v.hasUnknownCause = true
		v.Text += " Noise does not account for the rest. The model has point masses on weightless links, but real arms have inertia " +
			"of their own, and their bearings have play. So the masses, g and any weak pair force are effective values, " +
			"whose bars do not allow for that."
	case d.hasLinks:
		v.hasUnknownCause = true
		v.Text += " The links and pins are as the data show them. Look for unseen particles, or frames that are too far apart."
	case v.Grade == None:
		v.Text += tried + " The motion may be lost in noise, each particle may have a thermostat of its own, " +
			"or the frames may be too far apart."
	case v.Grade == Partial && v.Misfit > smallMisfit:
		v.hasUnknownCause = true
		v.Text += tried + " Look for unseen particles, a wrong cutoff, or forces that are not between pairs."
	}
	if len(v.Suggestions) == 0 || d.otherMotion() {
		v.offerForces(d.kind)
	}
}

// demote withdraws the grade from a law that something else explains clearly better.
func (v *Verdict) demote() {
	if v.Grade == Explained {
		v.Grade, v.Text = Partial, strings.Replace(v.Text, "explains the motion", "explains most of the motion", 1)
	}
}

// adviseAmidKicks also names a remedy where the noise hides all misfit.
func (v *Verdict) adviseAmidKicks(d diagnosis) {
	if v.Misfit > worthDiagnosing {
		v.advise(d)
	} else if d.remedy.flags != nil {
		v.suggest(d)
	}
}

func (v *Verdict) suggestMotion(motion model.Motion) {
	v.Suggestions = []string{"--motion " + string(motion)}
	v.Text += fmt.Sprintf(" Try %s: %s.", v.Suggestions[0], signs[motion])
}

// reject withdraws a fit that assumed inertia, for a motion that has none.
func (v *Verdict) reject(motion model.Motion) {
	v.Grade, v.Text = None, "No pair law explains this motion, if it has inertia. Do not use the model."
	v.onlyNoise = false
	v.suggestMotion(motion)
}

// suggest names the remedy's flags.
func (v *Verdict) suggest(d diagnosis) {
	v.Suggestions = d.remedy.flags
	flags := strings.Join(d.remedy.flags, " ")
	if !d.assumed.IsRandom() {
		v.demote()
		v.Text += fmt.Sprintf(" Try %s: in a quick trial, that cut the error of the accelerations from %s to %s.",
			flags, percent(d.plain.unexplained), percent(d.remedy.unexplained))
		return
	}
	// The noise hides by how much the pair force has stood in for what the model lacks.
	if v.Grade == Explained {
		v.Grade, v.Text = Partial, "A force stands out of the noise, but it is not all between pairs."
	}
	v.Text += fmt.Sprintf(" Try %s: in a quick trial, that explained more than chance would.", flags)
}

// offerForces suggests the forces in the files, if a pair law fits them better than the motion.
func (v *Verdict) offerForces(kind shownMotion) {
	if !(kind.forces > 0 && kind.forces < min(v.Unexplained/2, hopelessMisfit)) {
		return
	}
	v.Text += fmt.Sprintf(" The files also have forces, of which a pair law leaves %s: --forces fits those.",
		percent(kind.forces))
	if kind.motion.IsRandom() { // the two flags exclude each other
		v.Suggestions = nil
	}
	v.Suggestions = append(v.Suggestions, "--forces")
}
