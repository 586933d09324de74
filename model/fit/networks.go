package fit

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A network of several numbers has no spline. Its weights are loose parameters of the table.

// The accelerations are matched in rounds, between which the prior follows the falling variance. After
// the fewestMatchings they go on until one ends before its epochs do, or gains little. A steep wall needs many.
const fewestMatchings, mostMatchings = 3, 10

// matchNetworks brings the loose weights near enough for the motion's own residuals. The networks
// depend on the design's scales, so those are settled first.
func (f fitter) matchNetworks(ctx context.Context, name string, t tableFit) (tableFit, error) {
	if !f.warm() {
		t = t.rescaled()
		t.model.Design.Scales.Energy = t.widenedEnergy(t.parameters)
	}
	t, _, err := f.guess(t.draft, t.residuals)
	for i := 0; err == nil && (i < fewestMatchings || (i < mostMatchings && isUnfinished(t.stages[len(t.stages)-1]))); i++ {
		var at *leastsq.Point
		if t, at, err = t.smoothed(t.objective(t.matching()), t.parameters); err == nil {
			next := round{fmt.Sprint(name, ", round ", i+1), matchingEpochs, matchingGain}
			t, err = f.improve(ctx, next, t, at.Objective, t.parameters)
		}
	}
	return t, err
}

func isUnfinished(round train.Stage) bool { return round.Epoch() >= matchingEpochs && hasGained(round) }

// hasGained reports whether a round has lowered its loss by enough to earn another.
func hasGained(round train.Stage) bool {
	const leastGainOfRound = 0.02
	return round.BestLoss < (1-leastGainOfRound)*round.History[0]
}

// findBonds turns a gated model into one with bonds.
func (f fitter) findBonds(ctx context.Context, d draft, r residuals) (draft, error) {
	t, _, err := f.guess(d, r)
	if err == nil {
		t, err = f.matchNetworks(ctx, "bonds", t)
	}
	if err == nil {
		t, err = t.withoutChanceGates()
	}
	if err != nil {
		return d, err
	}
	gated, _, err := f.imitate(ctx, "bonds, networks", t.draft, t.table, t.parameters)
	if err != nil {
		return d, err
	}
	bonded, err := gated.model.SelectBonds(f.weighed(gated.model, r))
	if err != nil {
		return d, err
	}
	gated.model = f.redescribed(*bonded, r)
	return gated, nil
}

// withoutChanceGates opens only the gates that gain more than noise could, unless none does. A pair may have
// distances to itself, and so a whole spline to follow the noise with.
func (t tableFit) withoutChanceGates() (tableFit, error) {
	at, err := t.objective(t.matching()).At(t.parameters)
	if err != nil {
		return t, err
	}
	n, least := t.model.Design.Particles, at.Variance()*priceOf(float64(t.table.EndOfPairs()), at.Freedom)
	_, end := t.table.NetworkWeights()
	first := end - n*(n-1)/2 // the gates come last
	if gates := at.Sparsest(first, end, least); floats.Norm(gates, 1) > 0 {
		t.parameters = slices.Concat(t.parameters[:first], gates, t.parameters[end:])
	}
	return t, nil
}
