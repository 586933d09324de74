package fit

import (
	"fmt"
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

// judgeKicks gives the verdict on random motion, unless the fit ended before it could measure the kicks.
func (m thermal) judgeKicks(h hearing) (Verdict, error) {
	if !m.isMeasured() {
		return judge(h.evidence), nil
	}
	sums := m.moments
	n := randomness{
		chance: h.chance, significant: h.chance <= significance, hasOthers: hasOtherForces(h.model.Design),
		lasting: max(sums.beyondChance(m.reach+2), 0), effect: sums.effects / sums.counts[0], kicks: sums.covariance(0),
		lost: h.data.Lost, turn: sums.turn(), overdamped: m.Friction*m.interval > overdamped/2,
	}
	blur, err := blurOf(h.model)
	if k := h.kinship(false); k.isClear() && k.correlation > smallMisfit {
		n.shared = k.correlation
	}
	return judgeRandom(h.evidence, n, blur), err
}

// judgeRandom gives the verdict on Langevin or Brownian motion. Noise is most of each step there,
// so it asks how far the force stands out of that, and whether what is left is noise.
func judgeRandom(e evidence, n randomness, blur float64) Verdict {
	v := Verdict{Grade: Partial, Suggestions: []string{}, Chance: &n.chance}
	v.Unexplained, v.FreeFlightLoss = math.Sqrt(n.kicks/(n.kicks+n.effect)), e.heldOut.free/e.heldOut.count
	if n.lasting > 0 {
		v.Misfit = math.Sqrt(n.lasting / (n.lasting + n.effect))
	}
	found := fmt.Sprintf("The force stands out of the noise (%s), and is known to %s", chanceOf(n.chance),
		percent(e.uncertainty))
	if !n.significant && n.hasOthers && e.uncertainty < 1/3.0 { // three standard errors
		n.significant, found = true, "Its force is known to "+percent(e.uncertainty)
	}
	const stopped = "friction stops a particle within a frame: record more often, or use --motion brownian."
	switch {
	case isSmooth(n):
		v.Grade, v.Text = None, "No pair law explains this motion: what it leaves over is smooth in time, and so no "+
			"noise. Do not use the model."
	case n.shared > 0:
		v.sharesKicks = true
		v.Text = fmt.Sprintf("The kicks of different particles are correlated, by %.2g, as by the solvent's flow "+
			"or a camera that shakes. Such a flow also passes on the forces of traps and neighbours, "+
			"so what looks like a force between the particles may be none.", n.shared)
	case !n.significant && n.overdamped:
		v.Grade, v.Text = None, "No force shows, since "+stopped
	case !n.significant:
		v.onlyNoise = true
		v.Grade, v.Text = None, fmt.Sprintf("No force between the particles shows above the noise (%s), so the model "+
			"has none. Its band says how large a force the data could hide.", chanceOf(n.chance))
	case n.overdamped:
		v.Text = found + ". But " + stopped
	case n.turn > mostTurn:
		v.Text = found + ". But it changes too much from frame to frame to be followed: record more often."
	case v.Misfit > smallMisfit:
		v.Text = found + ". But the law misses about " + percent(v.Misfit) + " of it, which outlasts the kicks."
	case n.lost > mostLost:
		v.Text = found + ". But " + percent(min(n.lost, 1)) + " or more of the particles inside the view are lost for long, " +
			"and the force may be off by as much: detect them more reliably."
	case blur > mostBlur:
		v.Text = found + ". But the error of locating a particle blurs it by " + percent(blur) + "."
	case e.uncertainty > roughForce:
		v.Text = found + " only: record more data."
	default:
		v.Grade, v.Text = Explained, "The learned law explains the motion down to its thermal noise. "+found+"."
	}
	return v
}

// isSmooth reports whether most of what the law leaves is no noise at all.
func isSmooth(n randomness) bool { return n.lasting > n.kicks/4 }

func chanceOf(probability float64) string {
	if probability < 1e-12 {
		return "p < 1e-12"
	}
	return fmt.Sprintf("p = %.2g", probability)
}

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
