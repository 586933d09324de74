package fit

import (
	"math"

	"github.com/mclnn-go/mclnn/model"
)

const (
	// In random motion, a force counts as found if its relative standard error is under roughForce.
	roughForce = 0.15
	// A force that changes by more than mostTurn of its size from frame to frame is not followed.
	mostTurn = 1.0
	// Errors of position matter once they change the force by mostBlur.
	mostBlur = 0.03
	// Unseen neighbours bias the force by about their share, which matters from mostLost on.
	mostLost = 0.02
	// A force beside the pairs' counts if its relative standard error is under significantForce.
	significantForce = 1.0 / 3
	// What a law leaves is no noise if over mostLasting of its variance outlasts the kicks.
	mostLasting = 0.25
)

// randomness is what the random part of a motion says about a fit.
type randomness struct {
	// chance is the probability that noise alone would show as much of a force, and significant says
	// that this is small. If not, the model has no force between pairs.
	chance      float64
	significant bool
	// hasOthers says that the model has a field or a known formula.
	hasOthers bool
	// lasting is the variance in the residuals that outlasts any kick, beyond chance, and so is
	// misfit. effect is the variance of the law's part, and kicks that of the rest.
	lasting, effect, kicks float64
	// turn is by how much the force changes from frame to frame, relative to its size.
	turn float64
	// overdamped says that the friction is too strong for the frames to show inertia.
	overdamped bool
	// shared is the correlation between the kicks of two particles, if they have a clear one.
	shared float64
	// lost is the share of the particles that are unseen, and still push the others.
	lost float64
}

// judge needs the kicks of random motion, which a fit that ended early has not measured.
func (m thermal) judge(h assessment) (Verdict, error) {
	if !m.traits().random || !m.isMeasured() {
		return judge(h.evidence), nil
	}
	sums := m.moments
	n := randomness{
		chance: h.chance, significant: isSignificant(h.chance), hasOthers: hasOtherForces(h.model.Design),
		lasting: max(sums.beyondChance(m.reach+2), 0), effect: sums.effects / sums.counts[0], kicks: sums.covariance(0),
		lost: h.data.Lost, turn: sums.turn(), overdamped: m.hidesInertia(),
	}
	blur, err := blurOf(h.model)
	if k := h.residualCorrelation(0); k.isClear() && k.correlation > smallMisfit && h.model.Design.Linkage.Links == nil { // links share them too
		n.shared = k.correlation
	}
	return judgeRandom(h.evidence, n, blur), err
}

// judgeRandom gives the verdict on Langevin or Brownian motion. Noise is most of each step there,
// so it asks how far the force stands out of that, and whether what is left is noise.
func judgeRandom(e evidence, n randomness, blur float64) Verdict {
	v := Verdict{Chance: &n.chance}
	v.Unexplained, v.FreeFlightLoss = math.Sqrt(n.kicks/(n.kicks+n.effect)), e.heldOut.free/e.heldOut.count
	if n.lasting > 0 {
		v.Misfit = math.Sqrt(n.lasting / (n.lasting + n.effect))
	}
	kind, found := "fits_amid_kicks", numbers{"chance": n.chance, "uncertainty": e.uncertainty, "misfit": v.Misfit}
	if !n.significant && n.hasOthers && e.uncertainty < significantForce {
		n.significant, found["is_beside_pairs"] = true, 1
	}
	switch {
	case isSmooth(n):
		kind = "no_kicks"
	case n.shared > 0:
		kind, found["correlation"] = "shared_kicks", n.shared
	case !n.significant && n.overdamped:
		kind = "force_hidden_by_friction"
	case !n.significant:
		kind = "only_noise"
	case n.overdamped:
		kind = "overdamped"
	case n.turn > mostTurn:
		kind, found["turn"] = "fast_force", n.turn
	case v.Misfit > smallMisfit:
		kind = "lasting_misfit"
	case n.lost > mostLost:
		kind, found["lost"] = "lost_particles", min(n.lost, 1)
	case blur > mostBlur:
		kind, found["blur"] = "blurred_force", blur
	case !(e.uncertainty <= roughForce):
		kind = "rough_force"
	}
	v.report(Finding{Kind: kind, Numbers: found})
	return v
}

// isSmooth reports whether most of what the law leaves is no noise at all.
func isSmooth(n randomness) bool { return n.lasting > mostLasting*n.kicks }

// blurOf returns by how much the errors of position change the pair forces, relative to their size.
func blurOf(m *model.Model) (float64, error) {
	spread := math.Sqrt2 * m.Training.Thermal.LocalisationError // of a distance
	var changes, sizes float64
	for kind, coverage := range m.Training.Distances[:len(m.Design.Terms().Potentials)] {
		var r []float64
		for _, bin := range coverage.Histogram {
			r = append(r, max(bin[0]-spread, bin[0]/2), bin[0], bin[0]+spread)
		}
		_, force, err := m.PairLaw(kind, r)
		if err != nil {
			return 0, err
		}
		for i, bin := range coverage.Histogram {
			inner, here, outer := force[3*i], force[3*i+1], force[3*i+2]
			change := (inner+outer)/2 - here
			changes += bin[1] * change * change
			sizes += bin[1] * here * here
		}
	}
	return math.Sqrt(changes / max(sizes, math.SmallestNonzeroFloat64)), nil
}
