package fit

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A Window is a few frames of one system that the fit held out, beside what the law makes of them.
type Window struct {
	System *data.System
	// Axes lists those along which the particles move.
	Axes []int
	// Each frame has a time and positions, which are estimates where a particle was not seen.
	Times     []float64
	Positions [][]float64
	// Anchor is the frame that any rollout starts from, forward and back in time.
	Anchor    int
	Residuals []Residual
}

// A Residual is a predicted vector less the observed one, for one particle in one frame. The vector
// is a position under Newtonian motion, a force in a fit to forces, the velocity of a step under
// Brownian motion, and else an acceleration.
type Residual struct {
	Frame, Particle int
	// Fitted is under the law, and Free under no force.
	Fitted, Free r3.Vec
	// Foreseen is the law's part, as far as that was known before any random kick.
	Foreseen r3.Vec
	// Wild says that Fitted is too large to be noise or ordinary misfit.
	Wild bool
}

// shown returns a contrast of the estimate as the windows of a Result.
func (e estimate) shown(t contrast) (windows []Window, err error) {
	var foreseen *leastsq.Evaluation
	if m, isThermal := e.motion.(thermal); isThermal && m.traits().random {
		if foreseen, err = e.score(e.problemOf(m.foreseen)); err != nil {
			return nil, err
		}
	}
	for i, w := range t.windows {
		shown := Window{System: w.System, Axes: w.Axes, Anchor: w.Anchor}
		for _, f := range w.Frames {
			shown.Times, shown.Positions = append(shown.Times, f.Time), append(shown.Positions, f.Observed)
		}
		for k, r := range t.fitted.Parts[i].Residuals {
			free := t.free.Parts[i].Residuals[k].Miss
			residual := Residual{
				Frame: r.Frame, Particle: r.Particle, Fitted: r.Miss, Free: free, Foreseen: r3.Sub(r.Miss, free), Wild: r.IsWild(),
			}
			if foreseen != nil {
				residual.Foreseen = foreseen.Parts[i].Residuals[k].Miss
			}
			shown.Residuals = append(shown.Residuals, residual)
		}
		windows = append(windows, shown)
	}
	return windows, nil
}
