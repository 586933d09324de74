package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A curveFit minimises |metric (force − wanted)|² over one network's weights.
//
// It is Levenberg-Marquardt with geodesic acceleration (Transtrum and Sethna), which
// follows the narrow, curved valleys of a network's loss. There are fewer nodes than
// weights, so it solves the equations in their dual form, whatever the network's width.
type curveFit struct {
	*curveNetwork
	metric *mat.Dense
	wanted []float64
	// finest is a relative error, where the data lie, that is small enough whatever the metric.
	finest float64
}

const (
	// probe is the share of a step at which the residuals' curvature is measured.
	probe = 0.1
	// maxBend is the largest acceleration, relative to the step, that is still a correction.
	maxBend = 0.75
	// A fit ends when so many steps together have not lowered the loss by leastGain.
	patientSteps, leastGain = 40, 0.1
	maxTrials               = 30
)

func hasStalled(loss, earlier float64) bool { return loss > (1-leastGain)*earlier }

func bendsTooFar(velocity, acceleration []float64) bool {
	return floats.Norm(acceleration, 2) > maxBend*floats.Norm(velocity, 2)
}

// residuals returns nil where the force is not finite.
func (f curveFit) residuals(weights []float64) []float64 {
	forces, err := f.values(weights, f.nodes)
	if err != nil {
		return nil
	}
	return times(f.metric, floats.SubTo(forces, forces, f.wanted))
}

func (f curveFit) isClose(weights []float64) bool {
	forces, _ := f.values(weights, f.nodes) // they have just been found finite
	var errors, sizes float64
	for i, share := range f.shares {
		miss := forces[i] - f.wanted[i]
		errors += share * miss * miss
		sizes += share * f.wanted[i] * f.wanted[i]
	}
	return errors < f.finest*f.finest*sizes
}

// run improves the weights in place, for at most so many steps or until the loss is negligible.
func (f curveFit) run(weights []float64, negligible float64, steps int) error {
	derivatives, jacobian := f.newDerivatives(), f.newDerivatives()
	nodes, width := jacobian.Dims()
	gram := mat.NewSymDense(nodes, nil)
	damping, earlier := 0.0, math.Inf(1)
	for step := range steps {
		r := f.residuals(weights)
		if r == nil {
			return data.ErrDiverged
		}
		loss := floats.Dot(r, r)
		if step%patientSteps == 0 {
			if hasStalled(loss, earlier) {
				break
			}
			earlier = loss
		}
		if loss <= negligible || f.isClose(weights) {
			break
		}
		if err := f.differentiate(derivatives, weights); err != nil {
			return err
		}
		j := jacobian.RawMatrix().Data
		kernel.MatMul(j, f.metric.RawMatrix().Data, derivatives.RawMatrix().Data, nodes, nodes, width, nodes, 1)
		kernel.MatMulTransposed(gram.RawSymmetric().Data, j, j, nodes, width, nodes)
		if step == 0 { // this keeps the first step to about one unit of the weights
			damping = loss
		}
		improved := false
		for trial := 0; trial < maxTrials && !improved; trial++ {
			damping = max(damping, 1e-16*mat.Trace(gram))
			improved = f.try(weights, r, jacobian, gram, damping)
			if improved {
				damping /= 3
			} else {
				damping *= 2
			}
		}
		if !improved {
			break
		}
	}
	return nil
}

// try takes one step with the given damping, if that lowers the loss.
func (f curveFit) try(weights, r []float64, jacobian *mat.Dense, gram *mat.SymDense, damping float64) bool {
	damped := symmetric(gram)
	for i := range r {
		damped.SetSym(i, i, gram.At(i, i)+damping)
	}
	factor, ok := factorise(damped)
	if !ok {
		return false
	}
	// removing returns the least change of the weights that takes away the given residuals.
	removing := func(r []float64) []float64 {
		change := times(jacobian.T(), solveWith(factor, column(r)).RawMatrix().Data)
		floats.Scale(-1, change)
		return change
	}
	first, end := f.atOne.Weights()
	velocity, trial := removing(r), slices.Clone(weights)
	floats.AddScaled(trial[first:end], probe, velocity)
	bend := f.residuals(trial)
	if bend == nil {
		return false
	}
	floats.Sub(bend, r)
	floats.AddScaled(bend, -probe, times(jacobian, velocity))
	floats.Scale(2/(probe*probe), bend)
	acceleration := removing(bend)
	if bendsTooFar(velocity, acceleration) {
		return false
	}
	floats.AddTo(trial[first:end], weights[first:end], velocity)
	floats.AddScaled(trial[first:end], 0.5, acceleration)
	if after := f.residuals(trial); after == nil || !(floats.Dot(after, after) < floats.Dot(r, r)) {
		return false
	}
	copy(weights, trial)
	return true
}
