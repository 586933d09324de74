package fit

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// The windows are cut again up to recuts times, and the camera is fitted up to calibrations times.
const recuts, calibrations = 4, 4

// mendWindows cuts the troubled windows, until they are mended or can be cut no more.
func (f fitter) mendWindows(ctx context.Context, t tableFit, at *leastsq.Point) (_ tableFit, _ *leastsq.Point, err error) {
	for round := 1; slices.ContainsFunc(at.Parts, isTroubled); round++ {
		if round > recuts {
			if t, err = f.settleTroubled(ctx, t, at); err != nil {
				return t, nil, err
			}
			return f.refit(ctx, "table, on the windows that are left", t)
		}
		t.residuals = t.recut(at.Evaluation)
		if t, at, err = f.refit(ctx, fmt.Sprint("shorter windows, round ", round), t); err != nil {
			return t, nil, err
		}
	}
	return t, at, nil
}

// calibrate fits the camera and the law in turn, until the camera stays the same in kind.
func (f fitter) calibrate(ctx context.Context, s settled) (settled, error) {
	t, at := s.tableFit, s.at
	if at.Variance()*at.Freedom < leastsq.FinestForce*leastsq.FinestForce*at.Effect() {
		return s, nil // the network will leave more than any such camera does
	}
	for round := 1; round <= calibrations; round++ {
		next, err := t.refocused(at)
		if err != nil {
			return s, err
		}
		if next.camera.isLike(t.camera) {
			t.camera = next.camera
			if round == 1 {
				return s, nil
			}
			break
		}
		if t, at, err = f.refit(ctx, fmt.Sprint("camera, round ", round), next); err != nil {
			return s, err
		}
	}
	t, at, err := t.renewed(1)
	if err != nil {
		return s, err
	}
	return t.motion.settle(t, at)
}

// withHiddenBlur counts an open shutter among the biases, if no data could show its blur. That is so for
// two particles on a line: the blurred swing of their distance is the sharp swing of another law.
func (s settled) withHiddenBlur() (settled, error) {
	if w := s.windows[0]; len(w.Axes) > 1 || len(w.Tracks) > 2 || s.camera.Distortion != nil {
		return s, nil
	}
	at, err := s.linearisedWith(wideOpen.in(leastsq.Distortion{}))
	if err != nil {
		return s, err
	}
	with, err := at.Target(0)
	if err == nil {
		s.biases = append(slices.Clip(s.biases), floats.SubTo(with.Coordinates, with.Coordinates, s.parameters))
	}
	return s, err
}

// refit weighs the observations anew, and returns the table at its best then.
func (f fitter) refit(ctx context.Context, name string, t tableFit) (tableFit, *leastsq.Point, error) {
	t, at, err := t.renewed(1)
	if err != nil {
		return t, nil, err
	}
	return f.improveFrom(ctx, name, t, at)
}

func (f fitter) improveFrom(ctx context.Context, name string, t tableFit, at *leastsq.Point) (tableFit, *leastsq.Point, error) {
	t, err := f.improve(ctx, round{name, roughEpochs, fineGain}, t, at.Objective, t.point())
	if err == nil {
		at, err = at.At(t.point())
	}
	return t, at, err
}

// settleTroubled decides about the windows that cutting has not mended. A collision that is harder
// than all others looks wild until the law has followed it, so they first get full trust. If that
// gives no better fit, they are set aside.
func (f fitter) settleTroubled(ctx context.Context, t tableFit, at *leastsq.Point) (tableFit, error) {
	fitted, trusting := at.Evaluation, t
	trusting.residuals = t.trusting(fitted)
	trusting, from, err := trusting.smoothed(trusting.objective(trusting.problem(1)), t.point())
	if err == nil {
		trusting, _, err = f.improveFrom(ctx, "hard collisions", trusting, from)
	}
	var rival *leastsq.Evaluation
	trusting.trust = t.trust // so that the two losses compare
	if err == nil {
		rival, err = trusting.score(trusting.problem(1))
	}
	if err == nil && rival.Loss < fitted.Loss {
		t, fitted = trusting, rival
	} else if err != nil && !train.IsNumerical(err) {
		return t, err
	}
	tried, err := contrastOf(t.residuals, fitted)
	if err != nil {
		return t, err
	}
	t.residuals = t.withoutHopeless(tried)
	if t.unfollowed != nil {
		t.model = f.redescribed(t.model, t.residuals)
	}
	return t, nil
}
