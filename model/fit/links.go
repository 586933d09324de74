package fit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// addLinkPrior bounds the pair forces of a model with links. Those may fix a distance that is no
// link, such as the diagonal of a plate, and then take up any force along it.
func (t tableFit) addLinkPrior(prior *mat.SymDense, variance float64) {
	const ample = 100
	if t.model.Design.Linkage.Links == nil {
		return
	}
	spread := ample * floats.Max(t.model.Weigh(t.windows[0].System).Masses) * largestAcceleration(t.windows)
	for i := range t.endOfPairs() {
		prior.SetSym(i, i, prior.At(i, i)+variance/(spread*spread))
	}
}

func largestAcceleration(windows []*leastsq.Window) (largest float64) {
	for _, w := range windows {
		largest = max(largest, floats.Norm(w.Frames[len(w.Frames)/2].A, math.Inf(1)))
	}
	return largest
}

// adviseFriction reports whether that explains what links leave. It shows in long rollouts, though
// it is lost in the noise of the accelerations.
func (p *Problem) adviseFriction(ctx context.Context, v *Verdict) bool {
	damped := p.design
	if damped.Friction = true; p.design.Friction || p.data.Design.Linkage.IsZero() {
		return false
	}
	other, helps := p.verdictWith(ctx, damped, p.options.Points, v.Misfit)
	if helps {
		v.suggestRefit(frictionFlag, "friction", other)
	}
	return helps
}
