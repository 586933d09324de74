package fit

import (
	"math"
)

// A Grade is how well a law explains observed motion.
type Grade string

// The grades.
const (
	Explained Grade = "explained"
	Partial   Grade = "partial"
	None      Grade = "none"
)

// A Verdict judges the law that was fitted to observed data.
type Verdict struct {
	Grade Grade  `json:"grade"`
	Text  string `json:"text"`
	// Unexplained is the RMS error of held-out rollouts over that of free flight. It is of the training
	// windows instead if the motion is random, or if a finding says so.
	Unexplained float64 `json:"unexplained"`
	// Misfit is the same, with the noise taken out of both.
	Misfit         float64 `json:"misfit"`
	FreeFlightLoss float64 `json:"free_flight_loss"`
	// Chance is, for random motion, the probability that noise alone would show as much of a force.
	Chance *float64 `json:"chance,omitempty"`
	// ForceRMSE and EnergyRMSE are the errors of a fit to forces, in the files' units: of a held-out
	// component, and of a held-out energy per atom if those were fitted.
	ForceRMSE  *float64 `json:"force_rmse,omitempty"`
	EnergyRMSE *float64 `json:"energy_per_atom_rmse,omitempty"`
	// Findings are what the Grade and the Text follow from. Suggestions has their moves, as Options.Spell names them.
	Findings    []Finding `json:"findings"`
	Suggestions []string  `json:"suggestions"`
}

func (v Verdict) isOfRandomMotion() bool { return v.Chance != nil }

// sums are of squared residuals: under the law, and under no force.
type sums struct{ missed, free, count, freedom float64 }

// evidence is all that a verdict depends on.
type evidence struct {
	trained, heldOut sums
	// noise is the deviation of a coordinate, as the residuals show it, or else the tracks alone.
	noise float64
	// redundancy, if above 1, is how many errors of the noise count for one, since they are shared or remembered.
	redundancy float64
	// uncertainty is the relative standard error of the force.
	uncertainty float64
}

const (
	// A misfit of smallMisfit is about that error in the force. From hopelessMisfit on the law
	// accounts for less than half of the force's effect.
	smallMisfit, hopelessMisfit = 0.05, 0.7
	// A force is known if its relative standard error is under knownForce.
	knownForce = 0.08
	// Amid heavy noise it shows at all if that is under shownForce.
	shownForce = 0.5
	// Noise gives a gain in the squares a standard deviation of 2σ√gain. One of variancesOfForce is two of those.
	variancesOfForce = 16
	// The misfit is told apart if it is under mostLeftByNoise of the whole error.
	mostLeftByNoise = 0.9
	// Held-out windows cannot test a law below forceFree of the training windows' squared effect.
	forceFree = 0.05
)

// misfit returns the share of the force's effect that the law misses, noise aside. It is 1
// unless the law does significantly better than no force.
func (e evidence) misfit(s sums) float64 {
	missed, explained := e.beyondNoise(s), s.free-s.missed
	if !s.showsForce(explained) {
		return 1
	}
	return math.Sqrt(missed / (missed + explained))
}

func (e evidence) worstMisfit() float64 { return max(e.misfit(e.trained), e.misfit(e.heldOut)) }

// beyondNoise returns the part of the squared misses that noise does not account for.
func (e evidence) beyondNoise(s sums) float64 {
	// A variance is uncertain by √(2/freedom), and a trimmed estimate of the noise by a tenth.
	const errorOfNoise, errorsInMisfit = 0.1, 4
	slack := 1 + errorOfNoise + errorsInMisfit*math.Sqrt(2*max(e.redundancy, 1)/s.freedom)
	return max(0, s.missed-slack*e.noise*e.noise*s.freedom)
}

// showsForce reports whether a sum of squares is more than chance takes off the residuals.
func (s sums) showsForce(explained float64) bool {
	return explained > variancesOfForce*s.missed/s.freedom
}

// judge gives the verdict on motion with no kicks, or on forces.
func judge(e evidence) Verdict {
	tested, found := e.heldOut, numbers{}
	onlyNoise := e.beyondNoise(e.heldOut) == 0 && !e.heldOut.showsForce(e.heldOut.free-e.heldOut.missed)
	if onlyNoise || e.heldOut.free/e.heldOut.freedom < forceFree*e.trained.free/e.trained.freedom {
		tested, found["no_force_held_out"] = e.trained, 1
		// They can still show that the law has a force where there is none.
		tested.missed = max(tested.missed, e.heldOut.missed*tested.freedom/e.heldOut.freedom)
	} else if e.misfit(e.trained) > max(e.misfit(e.heldOut), smallMisfit) {
		tested, found["training_is_harder"] = e.trained, 1
	}
	v := Verdict{Unexplained: 1, Misfit: e.misfit(tested), FreeFlightLoss: tested.free / tested.count}
	if tested.missed < tested.free {
		v.Unexplained = math.Sqrt(tested.missed / tested.free)
	}
	if v.Unexplained > hopelessMisfit && !(e.uncertainty < shownForce) { // no force shows, whatever the noise may be
		v.Misfit = 1
	}
	found["unexplained"], found["misfit"], found["uncertainty"] = v.Unexplained, v.Misfit, e.uncertainty
	if v.Misfit > 0 && v.Misfit < mostLeftByNoise*v.Unexplained {
		found["without_noise"] = v.Misfit
	}
	kind := "fits"
	switch {
	case v.Misfit > hopelessMisfit:
		kind = "no_law"
	case v.Misfit > smallMisfit:
		kind = "misfit"
	case !(e.uncertainty <= knownForce):
		kind = "uncertain_force"
	}
	v.report(Finding{Kind: kind, Numbers: found})
	return v
}
