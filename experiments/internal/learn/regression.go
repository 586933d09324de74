package learn

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/model"
)

// A regression fits MCLNN to windows by least squares. Cheap stages bring the weights
// near their best. The main stage then minimises the network's own loss.
type regression struct {
	*Trainer
	*Learned
	residuals
	premises
	findings
}

// premises are what a regression is told about its data. They never change.
type premises struct {
	maxStride int
	// phase is by how many radians the fast motion turns in one interval.
	phase float64
	// closed says that every particle is followed, and massesGiven that the user chose the fixed ones.
	closed, massesGiven bool
	// finer says that generated data come from shorter steps than the rollouts take.
	finer bool
	// warm says that the model is trained already. Its design and weights are then where the fit begins.
	warm bool
	// random says that the motion is Langevin or Brownian.
	random bool
}

// findings are what each stage of a regression leaves for the later ones, in that order.
type findings struct {
	// balance is what the centre of mass says about the masses, as in leastsq.Balance.
	balance *mat.SymDense
	// table has a spline for each pair network.
	table *leastsq.Table
	// prior is that of the table's coefficients, in units of priorVariance.
	prior         *mat.SymDense
	priorVariance float64
	// biases are the errors that finite steps of time leave in the law's coordinates.
	biases [][]float64
	// chance is how likely the noise of random motion was to show so much of a force.
	chance float64
	// network compares the pair networks with the table.
	network *leastsq.Network
	// fitted is the model as a law, and best the main loss linearised there.
	fitted estimate
	best   *leastsq.Point
}

// errNoForce means that no pair force shows in the motion, so that there is nothing to refine.
var errNoForce = errors.New("no force shows in the motion")

func (r *regression) run(ctx context.Context) error {
	if r.Model.Design.Masses.Names != nil && !r.warm {
		if err := r.weigh(ctx); err != nil {
			return err
		}
	}
	if err := r.prepare(ctx); err != nil {
		return err
	}
	objective, err := r.mainObjective()
	if err != nil {
		return err
	}
	err = r.finish(ctx, objective)
	if r.Model.Design.Masses.Names != nil {
		r.redescribe(r.weighed())
	}
	return err
}

func (r *regression) prepare(ctx context.Context) error {
	guess, explained, err := r.guess()
	if err != nil {
		return err
	}
	d := r.Model.Design
	if r.measured && !r.warm && (d.Masses.Names != nil || d.External.Kind != "" || r.random) {
		r.rescale(guess.parameters)
	}
	switch {
	case !config.OnlyPairNetworks(d):
		return r.prepareOnGraph(ctx, guess)
	case r.warm:
		return r.prepareWarm(ctx, guess)
	case r.measured && !r.random && explained < leastExplained:
		return errNoForce
	}
	return r.prepareOnTable(ctx, guess)
}

func (r *regression) mainObjective() (*leastsq.Objective, error) {
	if r.MCLNN.Tabular(r.Model.Design) {
		r.fitted = estimate{r.network, r.Model.Weights}
		o := r.fitted.objective(r.problem(1, r.Workers))
		o.Prior = r.prior
		return o, nil
	}
	if err := r.compile(r.windows); err != nil {
		return nil, err
	}
	return r.graphObjective(1)
}

// The main stage's epochs, where the config leaves them open.
const gaussNewtonEpochs, descentEpochs = 50, 1500

// finish runs the main stage.
func (r *regression) finish(ctx context.Context, o *leastsq.Objective) error {
	job, x := train.Job{Settings: r.mainSettings()}, r.point(r.fitted)
	if r.MCLNN.Optimizer == config.GaussNewton {
		first, err := o.At(x)
		if err != nil {
			return err
		}
		job.Epochs = cmp.Or(job.Epochs, gaussNewtonEpochs)
		job.Optimizer = train.NewGaussNewton(o, initialDamping(o), r.tolerance(first))
	} else {
		length := cmp.Or(r.Model.Design.Scales.Length, 1)
		job.Epochs, x = cmp.Or(job.Epochs, descentEpochs), r.fitted.parameters
		job.Optimizer = descent(r.MCLNN.Learner, leastsq.ReducedLoss{Objective: o, Near: r.unknowns}, length*length)
	}
	stage, err := r.Trainer.run(ctx, string(model.MCLNN), job, x)
	r.adopt(stage)
	if err != nil {
		return err
	}
	x = stage.Best
	if len(x) == len(r.Model.Weights) { // a gradient method leaves the starts as they were
		x = slices.Concat(x, r.unknowns)
	}
	r.moveTo(&r.fitted, x)
	r.best, err = o.At(x)
	return err
}

// tolerance is what a step must promise. One that lowers χ² by less than one moves the law by
// less than its standard error. Starts in free flight have inexact derivatives, which
// promise a little more than they can keep.
func (r *regression) tolerance(p *leastsq.Point) train.Tolerance {
	switch {
	case r.starts == leastsq.FreeFlightStarts:
		finest := leastsq.FinestForce * leastsq.FinestForce * p.Effect()
		return train.Tolerance{Relative: roughGain, Absolute: finest / p.Count}
	case r.measured && p.Isotropic:
		return train.Tolerance{Relative: creepingGain}
	case r.measured:
		return train.Tolerance{Relative: min(p.Overdispersion()/p.Freedom, roughGain)}
	}
	return train.Tolerance{Relative: exactGain}
}

const (
	// exactGain is the least relative gain on generated data, which have no noise to stop at.
	exactGain = 0.01
	// Damped steps of a network's weights gain little each, but go on doing so for long.
	creepingGain = 1e-3
)
