package evaluate

import (
	"fmt"
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/model"
)

const (
	// In random motion, a force counts as found if its relative standard error is under roughForce.
	roughForce = 0.15
	// A force that changes by more than mostTurn of its size from frame to frame is not followed.
	mostTurn = 1.0
	// Errors of position matter once they change the force by mostBlur.
	mostBlur = 0.03
)

// judgeRandom gives the verdict on Langevin or Brownian motion. Noise is most of each step there,
// so it asks how far the force stands out of that, and whether what is left is noise.
func judgeRandom(e evidence, n learn.Noise, blur float64) Verdict {
	v := Verdict{Grade: Partial, Suggestions: []string{}, Chance: &n.Chance}
	v.Unexplained, v.FreeFlightLoss = math.Sqrt(n.Kicks/(n.Kicks+n.Effect)), e.heldOut.free/e.heldOut.count
	if n.Lasting > 0 {
		v.Misfit = math.Sqrt(n.Lasting / (n.Lasting + n.Effect))
	}
	found := fmt.Sprintf("The force stands out of the noise (%s), and is known to %s", chanceOf(n.Chance),
		percent(e.uncertainty))
	const stopped = "friction stops a particle within a frame: record more often, or use --motion brownian."
	switch {
	case isSmooth(n):
		v.Grade, v.Text = None, "No pair law explains this motion: what it leaves over is smooth in time, and so no "+
			"noise. Do not use the model."
	case !n.Significant && n.Overdamped:
		v.Grade, v.Text = None, "No force shows, since "+stopped
	case !n.Significant:
		v.onlyNoise = true
		v.Grade, v.Text = None, fmt.Sprintf("No force between the particles shows above the noise (%s), so the model "+
			"has none. Its band says how large a force the data could hide.", chanceOf(n.Chance))
	case n.Overdamped:
		v.Text = found + ". But " + stopped
	case n.Turn > mostTurn:
		v.Text = found + ". But it changes too much from frame to frame to be followed: record more often."
	case v.Misfit > smallMisfit:
		v.Text = found + ". But the law misses about " + percent(v.Misfit) + " of it, which outlasts the kicks."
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
func isSmooth(n learn.Noise) bool { return n.Lasting > n.Kicks/4 }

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
	for kind, coverage := range m.Training.Distances {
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
