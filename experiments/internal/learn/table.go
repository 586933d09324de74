package learn

import (
	"context"
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/internal/spline"
)

const (
	// A spline has a knot every knotSpacing in ln r, which holds a power law to 1e-6, and
	// from fewestSplines to mostSplines coefficients. The prior smooths what is too fine.
	knotSpacing, fewestSplines, mostSplines = 0.25, 31, 63
	// allSplines bounds those of many kinds of pair, down to coarsestSplines each.
	allSplines, coarsestSplines = 400, 12
	// margin takes in where pairs turn between frames.
	margin = 1.01
	// A first guess that explains less than leastExplained of the accelerations' squares
	// has found nothing: chance alone gives its few dozen coefficients about that much.
	leastExplained = 0.02
	// In random motion, a force counts if noise alone would show as much with a chance under significance.
	significance = 1e-3
)

func (r *regression) newTable() *leastsq.Table {
	d, distances := r.Model.Design, r.Model.Training.Distances
	table := &leastsq.Table{Pairing: d.Pairing, External: d.External, Masses: d.Masses}
	if d.External.Kind == "network" { // the nearest that a table can hold
		table.External.Kind = "harmonic"
	}
	if d.Pairing.MassCoupled { // the record leaves out pairs that pull little
		d.Pairing.MassCoupled = false
		distances = d.Describe(leastsq.Trajectories(r.windows, r.interval), 0).Distances
	}
	for kind, coverage := range distances {
		table.Histograms = append(table.Histograms, r.Model.Training.Distances[kind].Histogram)
		low, high := coverage.Extent()
		if high == 0 {
			high = min(max(d.Scales.Length, 1), d.Pairing.Reach())
			low = high / 2
		}
		size := min(max(int(math.Log(high/low)/knotSpacing)+spline.Order, fewestSplines), mostSplines)
		size = min(size, max(allSplines/len(distances), coarsestSplines))
		table.Bases = append(table.Bases, spline.NewBasis(low/margin, min(high*margin, d.Pairing.Reach()), size))
	}
	return table
}

func (r *regression) matching() *leastsq.Problem {
	return leastsq.NewProblem(r.windows, r.method.linear, r.Workers)
}

// guess regresses the estimated accelerations on a table of forces, with no rollout. It also
// returns the share of their squares that this explains.
func (r *regression) guess() (guess estimate, explained float64, err error) {
	r.table = r.newTable()
	zero := noForce(r.table)
	none, err := r.smooth(zero.objective(r.matching()), zero.parameters)
	if err != nil {
		return guess, 0, err
	}
	coefficients, expected, err := none.Step(0)
	return estimate{r.table, coefficients}, 1 - expected/none.Value(), err
}

// smooth gives a table's objective the prior that the data at x call for. Instruments see too
// little of a hard core to choose its shape, so with them the first guess's choice stands.
func (r *regression) smooth(o *leastsq.Objective, x []float64) (*leastsq.Point, error) {
	p, err := o.At(x)
	if err == nil {
		o.Prior = nil // it would swell the variance
		variance := p.Variance()
		if r.finer { // the misfit is smooth, and a table that took it for noise would bend to follow it
			variance *= p.Freedom / float64(r.table.Size())
		}
		if p.HasInstruments() {
			r.prior.ScaleSym(variance/r.priorVariance, r.prior)
		} else {
			r.prior = r.table.SmoothnessPrior(p, variance)
			r.addMassPrior(r.prior, variance)
		}
		o.Prior, r.priorVariance = r.prior, variance
	}
	return p, err
}

func (r *regression) tableObjective(e estimate, horizon float64) (*leastsq.Objective, error) {
	o, err := r.objective(e, horizon, r.Workers)
	if err == nil {
		_, err = r.smooth(o, r.point(e))
	}
	return o, err
}

// prepareWarm begins from the model's own law, unless the guess fits the new data better.
func (r *regression) prepareWarm(ctx context.Context, guess estimate) error {
	network, err := leastsq.NewNetwork(r.table, r.Model.Design, guess.parameters)
	if err != nil {
		return err
	}
	own, err := network.Coordinates(r.Model.Weights)
	if err != nil {
		return err
	}
	loss := func(e estimate) float64 {
		if scored, err := r.residuals.score(r.problem(r.horizons[0], r.Workers), e); err == nil {
			return scored.Loss
		}
		return math.Inf(1) // any other error comes again below
	}
	if warm := (estimate{r.table, own}); !r.random && loss(warm) < loss(guess) {
		guess = warm
	}
	return r.prepareOnTable(ctx, guess)
}

// prepareOnTable fits the table through the rollouts, and then the networks to the table.
func (r *regression) prepareOnTable(ctx context.Context, e estimate) (err error) {
	var o *leastsq.Objective
	for _, horizon := range r.horizons {
		if o, err = r.tableObjective(e, horizon); err != nil {
			return err
		}
		stage, err := r.solve(ctx, roughRound("table", horizon), o, r.point(e))
		if err != nil {
			return err
		}
		r.moveTo(&e, stage.Best)
		r.Stages = append(r.Stages, stage)
	}
	if _, err := r.smooth(o, r.point(e)); err != nil {
		return err
	}
	p, err := r.method.settle(r, o, &e)
	if err != nil {
		return err
	}
	if r.random {
		pairs, _, _ := r.table.Constants()
		r.chance = p.Chance(pairs)
		if r.chance > significance {
			return r.dropForce(p)
		}
	}
	return r.distil(p)
}
