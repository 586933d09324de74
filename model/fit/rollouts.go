package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// The loss of long rollouts has false minima, so a table is fitted to ever longer ones.

// fitRollouts fits a table to the pieces of its windows, and then to the windows. It also returns
// the loss, linearised there.
func (f fitter) fitRollouts(ctx context.Context, name string, t tableFit) (tableFit, *leastsq.Point, error) {
	t, err := f.fitPieces(ctx, name, t)
	if err != nil {
		return t, nil, err
	}
	return f.fitHorizons(ctx, name, t)
}

// fitNoisyRollouts is fitRollouts from two starts, of which the better end counts. Heavy noise makes
// a guess worse than none, and hides the force in the shortest pieces.
func (f fitter) fitNoisyRollouts(ctx context.Context, guess tableFit) (tableFit, *leastsq.Point, error) {
	guided, guidedAt, err := f.fitRollouts(ctx, "table", guess)
	if err != nil && !train.IsNumerical(err) {
		return guided, nil, err
	}
	guidedFailed := err != nil

	bare := guess
	bare.pieces, bare.stages = guess.pieces[1:], guided.stages
	bare.parameters = slices.Clone(guess.parameters)
	clear(bare.parameters[:bare.table.EndOfPairs()])
	bare, bareAt, err := f.fitRollouts(ctx, "table from no force", bare)
	switch {
	case guidedFailed || (err != nil && !train.IsNumerical(err)):
		return bare, bareAt, err
	case err == nil && bareAt.Loss < guidedAt.Loss:
		return bare, bareAt, nil
	}
	guided.stages = bare.stages
	return guided, guidedAt, nil
}

// fitPieces fits a table to the short pieces of its windows.
func (f fitter) fitPieces(ctx context.Context, name string, t tableFit) (_ tableFit, err error) {
	whole := t.residuals
	for _, pieces := range whole.pieces {
		var at *leastsq.Point
		t.residuals = pieces
		if t, at, err = t.renewed(1); err != nil {
			return t, err
		}
		onPieces := round{fmt.Sprintf("%s, on pieces of %d frames", name, len(pieces.windows[0].Frames)), matchingEpochs, fineGain}
		if t, err = f.improve(ctx, onPieces, t, at.Objective, t.point()); err != nil {
			return t, err
		}
	}
	t.residuals = whole
	return t, nil
}

// fitHorizons fits a table to ever more of each window. It also returns the loss, linearised there.
func (f fitter) fitHorizons(ctx context.Context, name string, t tableFit) (_ tableFit, at *leastsq.Point, err error) {
	var o *leastsq.Objective
	for _, horizon := range t.horizons {
		if t, at, err = t.renewed(horizon); err != nil {
			return t, nil, err
		}
		o = at.Objective
		if t, err = f.improve(ctx, roughRound(name, horizon), t, o, t.point()); err != nil {
			return t, nil, err
		}
	}
	if hasChannels(t.model.Design) {
		if t, o, err = t.inFinalGauge(); err != nil {
			return t, nil, err
		}
	}
	return t.smoothed(o, t.point())
}
