package model

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
)

// OpenConstants returns the constants of the Lagrangian that no amount of such windows could tell, by the names of
// [Model.Constants]. Such a one changes no acceleration, or only as others together do.
func (m *Model) OpenConstants(windows []data.Trajectory) (open []string, err error) {
	// The finite differences are good to about 1e-9, and a weight's share in a null vector to the root of that.
	const dependent, leastShare = 1e-7, 1e-3
	terms := m.Design.Terms()
	if terms.Constants == nil {
		return nil, nil
	}
	first, end := terms.ConstantWeights()
	effects, err := m.effectsOf(first, end, windows)
	if err != nil {
		return nil, err
	}
	var svd mat.SVD
	var directions mat.Dense
	if !svd.Factorize(effects.T(), mat.SVDFullV) {
		return nil, data.ErrDiverged
	}
	svd.VTo(&directions)
	rank := len(slices.DeleteFunc(svd.Values(nil), func(value float64) bool { return value < dependent }))
	for _, c := range terms.Constants {
		for owner := range c.Owners {
			if floats.Norm(directions.RawRowView(c.Weight(owner) - first)[rank:], 2) > leastShare {
				open = append(open, c.NameOf(owner))
			}
		}
	}
	return open, nil
}

// effectsOf has a row for each of some weights: how the accelerations change with it, scaled to length 1, or else zeros.
func (m *Model) effectsOf(first, end int, windows []data.Trajectory) (*mat.Dense, error) {
	const step, roundOff = 1e-5, 1e-13
	accelerations := m.accelerationsIn(windows)
	nudged := func(k int, by float64) ([]float64, error) {
		weights := slices.Clone(m.Weights)
		weights[k] += by * max(math.Abs(weights[k]), 1)
		return accelerations(weights)
	}
	var rows []float64
	for k := first; k < end; k++ {
		up, upErr := nudged(k, step)
		change, err := nudged(k, -step)
		if err := errors.Join(upErr, err); err != nil {
			return nil, err
		}
		floats.Sub(change, up)
		if size := floats.Norm(change, 2); size > roundOff*floats.Norm(up, 2) {
			floats.Scale(1/size, change)
		} else {
			clear(change)
		}
		rows = append(rows, change...)
	}
	return mat.NewDense(end-first, len(rows)/(end-first), rows), nil
}

// accelerationsIn returns a function of the weights: all accelerations in frames that are spread over the windows.
func (m *Model) accelerationsIn(windows []data.Trajectory) func(weights []float64) ([]float64, error) {
	const mostCoordinates = 200_000
	coordinates := 0
	for _, w := range windows {
		coordinates += 3 * w.System.Len() * len(w.Frames)
	}
	lagrangianOf := m.Design.onEngine(m.Design.Terms().Law(), nil)
	return func(weights []float64) (all []float64, err error) {
		for _, w := range windows {
			var states []data.State
			for k := 0; k < len(w.Frames); k += 1 + coordinates/mostCoordinates {
				states = append(states, w.Frames[k].OrAtRest())
			}
			a, err := lagrangianOf(w.System).Accelerations(weights, states...)
			if err != nil {
				return nil, err
			}
			all = append(all, slices.Concat(a...)...)
		}
		return all, nil
	}
}
