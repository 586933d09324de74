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
	const widthOfPrior = 3 // times the largest force that shows
	if t.model.Design.Linkage.Links == nil {
		return
	}
	spread := widthOfPrior * floats.Max(t.model.Weigh(t.windows[0].System).Masses) * largestAcceleration(t.windows)
	for i := range t.table.EndOfPairs() {
		prior.SetSym(i, i, prior.At(i, i)+variance/(spread*spread))
	}
}

func largestAcceleration(windows []*leastsq.Window) (largest float64) {
	for _, w := range windows {
		for _, f := range w.Frames {
			largest = max(largest, floats.Norm(f.A, math.Inf(1)))
		}
	}
	return largest
}

// weighByRollouts improves on regressed masses. The forces of links grow with the squared velocities, whose
// noise can lead a regression far astray, and a pair force can stand in for a mass. So short rollouts
// are also fitted from the model's first masses, with no pair force. They win unless they fit clearly worse.
func (f fitter) weighByRollouts(ctx context.Context, m model.Model, regressed model.Masses, r residuals) (model.Masses, error) {
	plain, plainLoss, err := f.fitShortRollouts(ctx, "masses with no pair force", m, r, false)
	if err != nil && !train.IsNumerical(err) {
		return regressed, err
	}
	m.Design.Masses = regressed
	_, loss, err := f.fitShortRollouts(ctx, "regressed masses", m, r, true)
	if err != nil && !train.IsNumerical(err) {
		return regressed, err
	}
	if beatsPlainMasses(loss, plainLoss) {
		return regressed, nil
	}
	return plain, nil
}

func beatsPlainMasses(loss, plainLoss float64) bool {
	const mostLeftByRegressed = 0.7
	return loss <= mostLeftByRegressed*plainLoss
}

// fitShortRollouts returns the masses that those lead to, and their loss. That is +Inf after an error.
func (f fitter) fitShortRollouts(
	ctx context.Context, name string, m model.Model, r residuals, withPairs bool,
) (model.Masses, float64, error) {
	masses := m.Design.Masses
	t, _, err := f.guess(draft{model: m}, r)
	if err != nil {
		return masses, math.Inf(1), err
	}
	if !withPairs {
		clear(t.parameters[:t.table.EndOfPairs()])
	}
	t, at, err := t.smoothed(t.objective(t.problem(r.horizons[0])), t.point())
	if err != nil {
		return masses, math.Inf(1), err
	}
	if !withPairs {
		at = at.Without(0, t.table.EndOfPairs())
	}
	stage, err := f.solve(ctx, roughRound(name, r.horizons[0]), at.Objective, t.point())
	if err != nil {
		return masses, math.Inf(1), err
	}
	relative := slices.Clone(masses.Guesses)
	for k := range relative {
		relative[k] *= math.Exp(stage.Best[t.firstMass()+k])
	}
	return reweighed(masses, relative, func(int) float64 { return wellWeighed }, f.massesGiven), stage.BestLoss, nil
}
