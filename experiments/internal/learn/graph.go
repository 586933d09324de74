package learn

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/model"
)

// Models with more terms than pair potentials take all their derivatives from the graph.

const (
	// The accelerations are matched in matchingRounds of matchingEpochs, between which the
	// prior follows the falling variance.
	matchingRounds, matchingEpochs = 3, 25
	matchingGain                   = 0.02
	// weightDamping starts Levenberg and Marquardt off, since a network's equations are singular.
	weightDamping = 1e-3
)

func initialDamping(o *leastsq.Objective) float64 {
	if o.Isotropic {
		return weightDamping
	}
	return 0
}

// compile makes the model's Lagrangian the fitted law.
func (r *regression) compile(windows []*leastsq.Window) error {
	d := r.Model.Design
	law, err := leastsq.NewGraphLaw(d.Lagrangian, windows, r.options(d))
	r.fitted = estimate{law, r.Model.Weights}
	return err
}

// prepareOnGraph matches the estimated accelerations, finds any bonds, and goes on to
// rollouts of rising length.
func (r *regression) prepareOnGraph(ctx context.Context, guess estimate) error {
	if r.Model.Design.External.Kind == "network" {
		first, end, _ := r.table.Constants()
		r.table.External, guess.parameters = model.External{}, slices.Delete(guess.parameters, first, end)
	}
	if err := r.begin(ctx, guess); err != nil {
		return err
	}
	if r.Model.Design.Gated {
		if err := r.selectBonds(r.weighed()); err != nil {
			return err
		}
		return r.prepare(ctx)
	}
	for _, horizon := range r.horizons {
		o, err := r.graphObjective(horizon)
		if err != nil {
			return err
		}
		next := roughRound("rollouts", horizon)
		next.damping = weightDamping
		stage, err := r.solve(ctx, next, o, r.point(r.fitted))
		r.adopt(stage)
		if err != nil {
			return err
		}
		r.moveTo(&r.fitted, stage.Best)
	}
	return r.estimateStep(guess.parameters)
}

// begin brings the weights near enough for rollouts, unless they are trained already.
func (r *regression) begin(ctx context.Context, guess estimate) (err error) {
	if r.warm && !r.Model.Design.Gated {
		r.network, err = leastsq.NewNetwork(r.table, r.Model.Design, guess.parameters)
		return cmp.Or(err, r.compile(r.windows))
	}
	if err := r.imitate(guess.parameters); err != nil {
		return err
	}
	return r.match(ctx)
}

// estimateStep stands for refineStep, which would need steps without damping. Verlet's step
// biases a force by a twelfth of its square, in radians of the motion.
func (r *regression) estimateStep(force []float64) error {
	if !r.measured {
		return nil
	}
	free, err := r.freeFlight(1, r.Workers)
	if err != nil {
		return err
	}
	s := stepping{least: r.stride, most: r.maxStride, size: r.phase * r.phase / 12}
	s.cost, s.variance = s.size*s.size*free.Loss, r.Main().BestLoss*free.Count/free.Freedom
	r.stride = s.choose()
	r.biases = [][]float64{floats.ScaleTo(force, s.size*squared(r.stride), force)}
	return nil
}

func (r *regression) match(ctx context.Context) error {
	name := "accelerations"
	if r.Model.Design.Gated {
		name = "bonds"
	}
	if err := r.compile(r.windows); err != nil {
		return err
	}
	for i := range matchingRounds {
		o := r.fitted.objective(r.matching())
		if err := decay(o, r.Model.Weights); err != nil {
			return err
		}
		next := round{fmt.Sprint(name, ", round ", i+1), matchingEpochs, weightDamping, matchingGain}
		stage, err := r.solve(ctx, next, o, r.Model.Weights)
		r.adopt(stage)
		if err != nil {
			return err
		}
	}
	r.fitted.parameters = r.Model.Weights
	return nil
}

// decay gives the weights a standard normal prior, for the variance that they leave at x.
// That keeps a network from fitting noise with sharp features.
func decay(o *leastsq.Objective, x []float64) error {
	p, err := o.At(x)
	if err == nil {
		o.Prior, o.Isotropic = leastsq.WeightDecay(o.Parameters, p.Variance()), true
	}
	return err
}

func (r *regression) graphObjective(horizon float64) (*leastsq.Objective, error) {
	o, err := r.objective(r.fitted, horizon, r.Workers)
	if err != nil {
		return nil, err
	}
	return o, decay(o, r.point(r.fitted))
}
