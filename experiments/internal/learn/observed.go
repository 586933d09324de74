package learn

import (
	"context"
	"errors"
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/model"
)

// A Fit is MCLNN, trained on observed data and tried on them.
type Fit struct {
	*Learned
	Train, HeldOut Trial
	// Shortfall is the networks' squared error over that of the best table, or 0 without a table.
	Shortfall float64
	// Noise is set for Langevin and Brownian motion.
	Noise *Noise

	method method
}

// Noise is what the random part of a motion says about a fit.
type Noise struct {
	// Chance is the probability that noise alone would show as much of a force, and Significant says
	// that this is small. If not, the model has no force between pairs.
	Chance      float64
	Significant bool
	// Lasting is the variance in the residuals that outlasts any kick, beyond chance, and so is
	// misfit. Effect is that of the law's part, and Kicks that of the rest.
	Lasting, Effect, Kicks float64
	// Turn is by how much the force changes from frame to frame, relative to its size.
	Turn float64
	// Overdamped says that the friction is too strong for the frames to show inertia.
	Overdamped bool
}

// recordBath keeps what a fit to thermal motion has found beside the law.
func (f *Fit) recordBath(r *regression) {
	m, isThermal := r.method.(*thermal)
	if !isThermal || m.moments.counts[0] == 0 {
		return
	}
	m.allowForFluctuations(m.moments, f.Model.Design.Particles*len(m.Axes))
	f.Model.Training.Thermal = &m.Thermal
	if sums := m.moments; r.random {
		f.Noise = &Noise{
			Chance: r.chance, Significant: r.chance <= significance, Turn: sums.turn(),
			Lasting: max(sums.beyondChance(reach(m.Motion)+2), 0), Kicks: sums.covariance(0),
			Effect: sums.effects / sums.counts[0], Overdamped: m.Friction*m.interval > overdamped/2,
		}
	}
}

// A Trial is windows with their residuals under the finished law, and under no force. If
// there is no such law or its rollouts diverge, the first are nil.
type Trial struct {
	Windows      []*leastsq.Window
	Fitted, Free *leastsq.Evaluation
	// Foreseen is set for held-out random motion. It has the law's values before each kick.
	Foreseen *leastsq.Evaluation
}

// Observed trains MCLNN on the training windows, and only then looks at the others. After
// an error it may still return the best weights so far.
func (t *Trainer) Observed(ctx context.Context, d *dataset.Observed) (*Fit, error) {
	r, err := t.newRegression(d)
	if err != nil {
		return nil, err
	}
	fit := &Fit{Learned: r.Learned, method: r.method}
	if err = r.run(ctx); err == nil {
		err = r.recordErrors()
	}
	// Rollouts that diverge before the main stage mean that the law is far from any that fits.
	begun := len(fit.Stages) > 0 && fit.Main().Name == string(model.MCLNN) && fit.Main().Epoch() > 0
	lawless := errors.Is(err, errNoForce) || (train.IsNumerical(err) && !begun)
	if err != nil && !lawless {
		return fit, err
	}
	fit.Engine = t.engine(fit.Model.Design)
	if !d.Plan.Forces {
		fit.Model.Training.Steps = r.stride
	}
	fit.recordBath(r)
	if fit.Train, err = t.trial(&r.residuals, nil); err != nil {
		return fit, err
	}
	heldOut := r.residuals
	heldOut.windows, heldOut.unknowns = d.Validation, nil
	if lawless {
		fit.abandon()
		fit.HeldOut, err = t.trial(&heldOut, nil)
		return fit, err
	}
	fit.Train.Fitted = r.best.Evaluation
	if t.MCLNN.Tabular(fit.Model.Design) {
		fit.Engine, fit.Shortfall = model.Fused, r.best.Loss/r.best.Freedom/r.best.Variance()
		if d.Plan.RollsOut() {
			fit.Check, err = r.checkTable()
		}
	} else {
		err = r.compile(d.Validation)
	}
	if err == nil {
		fit.HeldOut, err = t.validate(ctx, &heldOut, r.fitted)
	}
	return fit, err
}

func (t *Trainer) newRegression(d *dataset.Observed) (*regression, error) {
	m, err := d.Initial.New(d.Design, t.Seed)
	if err != nil {
		return nil, err
	}
	m.Training = d.Training
	l := &Learned{Model: m, Optimizer: t.MCLNN.Optimizer, ValidationLoss: math.Inf(1)}
	for _, w := range d.Train {
		l.States += len(w.Frames)
	}
	return &regression{
		Trainer: t,
		Learned: l,
		residuals: residuals{
			windows: d.Train, method: methodFor(d), starts: d.Plan.Starts, horizons: d.Plan.Horizons,
			interval: d.Survey.Interval, stride: d.Plan.Stride, measured: true,
		},
		premises: premises{
			maxStride: d.Plan.MaxStride, phase: d.Kinematics.Phase, closed: d.Closed, massesGiven: d.MassesGiven,
			warm: d.Initial.Model != nil, random: d.Plan.Motion.IsRandom(),
		},
	}, nil
}

// abandon records a main stage that had nothing to improve on free flight.
func (f *Fit) abandon() {
	state := train.NewState(f.Model.Weights)
	state.BestLoss, state.Stop = f.Train.Free.Loss/f.Train.Free.Count, train.Stalled
	f.Stages = append(f.Stages, Stage{string(model.MCLNN), state})
}

// trial sets the residuals under no force beside the fitted ones.
func (t *Trainer) trial(r *residuals, fitted *leastsq.Evaluation) (Trial, error) {
	r.unknowns = nil // they may have diverged
	free, err := r.freeFlight(1, t.Workers)
	return Trial{Windows: r.windows, Fitted: fitted, Free: free}, err
}

// validate fits the starts of held-out windows under a law that stays as it is.
func (t *Trainer) validate(ctx context.Context, r *residuals, e estimate) (Trial, error) {
	fitted, err := t.fitStarts(ctx, r, e)
	if err != nil && !train.IsNumerical(err) {
		return Trial{}, err
	}
	trial, err := t.trial(r, fitted)
	if m, isThermal := r.method.(*thermal); isThermal && m.Motion.IsRandom() && fitted != nil && err == nil {
		trial.Foreseen, err = r.score(r.problemOf(m.foreseen, t.Workers), e)
	}
	return trial, err
}

func (t *Trainer) fitStarts(ctx context.Context, r *residuals, e estimate) (*leastsq.Evaluation, error) {
	for _, horizon := range r.horizons {
		o, err := r.objective(e, horizon, t.Workers)
		if err != nil {
			return nil, err
		}
		if len(r.unknowns) == 0 {
			return r.score(o.Problem, e)
		}
		o.Frozen = true
		next := roughRound("held-out starts", horizon)
		if r.starts == leastsq.ExactStarts {
			next.gain /= 10 // the loss is compared with the noise
		}
		stage, err := t.solve(ctx, next, o, r.point(e))
		if err != nil {
			return nil, err
		}
		r.moveTo(&e, stage.Best)
	}
	o, err := r.objective(e, 1, t.Workers)
	if err != nil {
		return nil, err
	}
	return r.score(o.Problem, e)
}
