package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A draft is a model that the early stages have shaped, with what they have found beside it.
type draft struct {
	model model.Model
	// balance, if set, is the information on the masses' logarithms that their first guess has, as in leastsq.Balance.
	balance *mat.SymDense
	// onePower says that the guess comes from the one power of r that suits all pulls.
	onePower bool
	stages   []train.Stage
}

// A tableFit is an estimate whose law is a table. That has splines where the model has networks of one number.
type tableFit struct {
	draft
	estimate
	table *leastsq.Table
	// priorVariance is that of the residuals which the prior was chosen for.
	priorVariance float64
	// finer is Options.Finer.
	finer bool
	// isSketch says that an embedding energy is still rough, so that choosing V's prior anew is not worth its time.
	isSketch bool
}

// A settled is a table at its best, once the motion has been fitted too.
type settled struct {
	tableFit
	// at is the final loss, linearised.
	at *leastsq.Point
	// biases are systematic errors of the parameters: from the time step, from unseen blur, and from the pivot's place.
	biases [][]float64
}

// A first guess that explains less than leastExplained of the accelerations' squares
// has found nothing: chance alone gives its few dozen coefficients about that much.
const leastExplained = 0.02

// fitTable guesses a table, fits it to the data, and then fits the motion and any camera.
func (f fitter) fitTable(ctx context.Context, d draft, r residuals) (settled, error) {
	t, err := f.firstTable(ctx, d, r)
	if err != nil {
		return settled{}, err
	}
	var at *leastsq.Point
	if f.Noisy && !f.warm() && t.pieces != nil {
		t, at, err = f.fitNoisyRollouts(ctx, t)
	} else {
		t, at, err = f.fitRollouts(ctx, "table", t)
	}
	if err != nil {
		return settled{}, err
	}
	if t.measured && t.motion.traits().exactStarts {
		return f.settleWithCamera(ctx, t, at)
	}
	return t.motion.settle(t, at)
}

// firstTable returns a table that is near enough for the motion's own residuals.
func (f fitter) firstTable(ctx context.Context, d draft, r residuals) (tableFit, error) {
	ofPairs := d
	ofPairs.model = pairsOf(d.model)
	t, explained, err := f.guess(ofPairs, r)
	if err != nil {
		return t, err
	}
	switch {
	case f.warm() && hasChannels(d.model.Design):
	case f.warm():
		t, err = t.orOwnLaw()
	case hasNetworkWeights(t.table) || has(d.model.Design, lagrangian.Nonlinear):
		t, err = f.matchNetworks(ctx, "accelerations", t)
	case findsNothing(explained, r) && !has(d.model.Design, lagrangian.Given) && d.model.Design.Linkage.IsZero():
		err = errNoForce
	default:
		t = t.rescaled()
	}
	if err == nil && hasChannels(d.model.Design) {
		return f.shapeChannels(ctx, d, t)
	}
	return t, err
}

// settleWithCamera mends the troubled windows, settles the motion, and fits the camera.
func (f fitter) settleWithCamera(ctx context.Context, t tableFit, at *leastsq.Point) (settled, error) {
	t, at, err := f.mendWindows(ctx, t, at)
	if err != nil {
		return settled{}, err
	}
	s, err := t.motion.settle(t, at)
	if err != nil {
		return s, err
	}
	if calibrated, err := f.calibrate(ctx, s); err == nil {
		s = calibrated
	} else if !train.IsNumerical(err) { // else the camera is of no account
		return s, err
	}
	if s.model.Design.Linkage.Pivot != nil {
		return s.withPlacedPivot()
	}
	return s.withHiddenBlur()
}

// findsNothing reports whether a guess explains too little to go on. Under random kicks even the
// true law explains next to nothing.
func findsNothing(explained float64, r residuals) bool {
	return r.measured && !r.motion.traits().random && explained < leastExplained
}

// improve returns the table after a round on an objective, from x.
func (f fitter) improve(ctx context.Context, r round, t tableFit, o *leastsq.Objective, x []float64) (tableFit, error) {
	stage, err := f.solve(ctx, r, o, x)
	if err != nil {
		return t, err
	}
	t.estimate = t.at(stage.Best)
	t.stages = append(slices.Clip(t.stages), stage)
	return t, nil
}

// guess regresses the estimated accelerations on a table, with no rollout. It also returns the
// share of their squares that this explains.
func (f fitter) guess(d draft, r residuals) (t tableFit, explained float64, err error) {
	table, err := newTable(d.model, r.windows, r.workers)
	if err != nil {
		return t, 0, err
	}
	table.MayFade = r.motion.traits().random // under kicks, the few farthest pairs say next to nothing
	t = tableFit{draft: d, table: table, finer: f.Finer}
	t.estimate = estimate{residuals: r, law: table, parameters: table.Begin(d.model.Weights)}
	return t.regressed()
}

// regressed takes one whole step on the accelerations, and returns the share of the loss that it takes away.
func (t tableFit) regressed() (_ tableFit, explained float64, err error) {
	t, from, err := t.smoothed(t.objective(t.tamed().matching()), t.parameters)
	if err != nil {
		return t, 0, err
	}
	if len(t.model.Design.Linkage.Links) > 0 { // with no force yet, links show the masses so faintly that a step would overshoot
		from = from.Without(t.firstMass(), t.table.Size())
	}
	for _, c := range t.model.Design.Terms().Constants { // one whole step would take the others anywhere
		if first := t.table.ParameterOf(c.Weight(0)); !c.IsLinear {
			from = from.Without(first, first+len(c.Owners))
		}
	}
	coefficients, expected, err := from.Step(0)
	t.parameters = coefficients
	return t, 1 - expected/from.Value(), err
}

// tamed keeps windows with far larger accelerations than most from deciding a first guess, if
// those change too much from frame to frame. The estimates of such a close pass are poor.
func (r residuals) tamed() residuals {
	const timesUsualInPass, changeInPass = 10, 0.5 // of the squared accelerations
	if !r.measured || !r.motion.traits().exactStarts {
		return r
	}
	sizes, changes := make([]float64, len(r.windows)), make([]float64, len(r.windows))
	for i, w := range r.windows {
		for k, f := range w.Frames {
			count, change := float64(len(f.A)*len(w.Frames)), floats.Distance(f.A, w.Frames[max(k-1, 0)].A, 2)
			sizes[i] += floats.Dot(f.A, f.A) / count
			changes[i] += change * change / count
		}
	}
	most := timesUsualInPass * sample.Median(sizes)
	r.trust = make([][]leastsq.CauchyLoss, len(sizes))
	for i, w := range r.windows {
		trust := leastsq.CauchyLoss{Weight: 1, Tolerance: math.Inf(1)}
		if sizes[i] > most && most > 0 && changes[i] > changeInPass*sizes[i] {
			trust.Weight = most * most / (sizes[i] * sizes[i])
		}
		r.trust[i] = slices.Repeat([]leastsq.CauchyLoss{trust}, len(w.Tracks))
	}
	return r
}

// What an embedding energy leaves is misfit, of which more data tell nothing new. So its prior
// counts the residuals as at most mostIndependent numbers.
const mostIndependent = 30_000

// isSmoothMisfit reports whether residuals that are so many times as dispersed as noise are misfit, as from unseen bodies.
func isSmoothMisfit(overdispersion float64) bool {
	const mostDispersedNoise = 3
	return overdispersion > mostDispersedNoise
}

// smoothed returns the table with the prior that the data at x call for, and the objective linearised
// at x under that prior. With instruments, which see too little of a hard core to choose its shape,
// and in a sketch, the prior keeps the shape that the first guess chose.
func (t tableFit) smoothed(o *leastsq.Objective, x []float64) (tableFit, *leastsq.Point, error) {
	at, err := o.At(x)
	if err != nil {
		return t, nil, err
	}
	plain := at.Under(nil).Variance() // a prior would swell it
	variance := plain
	isSmooth := pullsByLearnedMasses(t.model.Design) && isSmoothMisfit(at.Overdispersion())
	if t.finer || isSmooth { // the misfit is smooth, and a table that took it for noise would bend to follow it
		variance *= at.Freedom / float64(t.table.Size())
	}
	if t.table.HasFactors() {
		variance *= max(1, at.Freedom/mostIndependent)
	}
	if t.prior != nil && (at.HasInstruments() || t.isSketch) {
		t.prior = scaled(variance/t.priorVariance, t.prior)
		t.table.SetFactorPriors(t.prior, variance)
	} else {
		t.prior = t.table.SmoothnessPrior(at, variance)
		t.addMassPrior(t.prior, plain)
		t.addLinkPrior(t.prior, plain)
	}
	t.priorVariance = variance
	return t, at.Under(t.prior), nil
}

func scaled(factor float64, m *mat.SymDense) *mat.SymDense {
	var product mat.SymDense
	product.ScaleSym(factor, m)
	return &product
}

// renewed weighs the observations anew, and then chooses the prior for the loss up to a horizon, as smoothed does.
func (t tableFit) renewed(horizon float64) (_ tableFit, _ *leastsq.Point, err error) {
	if t.estimate, err = t.reweighed(horizon); err != nil {
		return t, nil, err
	}
	return t.smoothed(t.objective(t.problem(horizon)), t.point())
}

// withOwnLaw returns the table of a trained model's own law.
func (t tableFit) withOwnLaw() (tableFit, error) {
	guess := slices.Clone(t.parameters)
	if channels := channelsOf(t.model.Design); channels.Channels > 0 { // they are zero as yet, but not idle
		first, _ := t.table.Span(channels.First)
		_, end := t.table.Span(channels.end() - 1)
		floats.AddConst(1, guess[first:end])
	}
	network, err := leastsq.NewNetwork(t.table, t.model.Design.Terms().Law(), guess)
	if err == nil {
		t.parameters, err = network.Coordinates(t.model.Weights)
	}
	return t, err
}

// orOwnLaw is withOwnLaw, unless the guess fits the new data better.
func (t tableFit) orOwnLaw() (tableFit, error) {
	own, err := t.withOwnLaw()
	if err != nil {
		return t, err
	}
	if !t.motion.traits().random && own.firstLoss() < t.firstLoss() {
		return own, nil
	}
	return t, nil
}

// firstLoss returns that of the shortest rollouts, or +Inf if they fail. Any other error comes again later.
func (e estimate) firstLoss() float64 {
	scored, err := e.score(e.problem(e.horizons[0]))
	if err != nil {
		return math.Inf(1)
	}
	return scored.Loss
}
