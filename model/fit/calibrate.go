package fit

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// The windows are cut again up to recuts times, and the camera is fitted up to calibrations times.
const recuts, calibrations = 4, 4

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
