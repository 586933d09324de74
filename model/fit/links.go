package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// addLinkPrior bounds the pair forces of a model with links. Links may also fix a distance that is
// not one of them, such as the diagonal of a plate, and then take up any force along it.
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

// betterOnRollouts returns the model's own masses or the regressed ones, whichever short rollouts can
// be fitted better from. The forces of links grow with the squared velocities, whose noise can lead a regression far astray.
func (f fitter) betterOnRollouts(ctx context.Context, m model.Model, regressed model.Masses, r residuals) (model.Masses, error) {
	candidates := []model.Masses{regressed, m.Design.Masses}
	losses := slices.Repeat([]float64{math.Inf(1)}, len(candidates))
	for i, name := range []string{"regressed masses", "first masses"} {
		m.Design.Masses = candidates[i]
		stage, err := f.fitShortRollouts(ctx, name, m, r)
		if err == nil {
			losses[i] = stage.BestLoss
		} else if !train.IsNumerical(err) {
			return regressed, err
		}
	}
	return candidates[floats.MinIdx(losses)], nil
}

func (f fitter) fitShortRollouts(ctx context.Context, name string, m model.Model, r residuals) (train.Stage, error) {
	t, _, err := f.guess(draft{model: m}, r)
	if err != nil {
		return train.Stage{}, err
	}
	t, at, err := t.smoothed(t.objective(t.problem(r.horizons[0])), t.point())
	if err != nil {
		return train.Stage{}, err
	}
	return f.solve(ctx, roughRound(name, r.horizons[0]), at.Objective, t.point())
}
