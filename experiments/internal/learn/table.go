package learn

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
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
	return leastsq.NewProblem(r.windows, func(w *leastsq.Window) leastsq.Block { return leastsq.Matching{Window: w} }, r.Workers)
}

// guess regresses the estimated accelerations on a table of forces, with no rollout. It also
// returns the share of their squares that this explains.
func (r *regression) guess() (guess estimate, explained float64, err error) {
	r.table = r.newTable()
	o := &leastsq.Objective{Problem: r.matching(), Law: r.table, Parameters: r.table.Size()}
	none, err := r.smooth(o, make([]float64, r.table.Size()))
	if err != nil {
		return guess, 0, err
	}
	coefficients, expected, err := none.Step(0)
	return estimate{r.table, coefficients}, 1 - expected/none.Value(), err
}

// smooth gives a table's objective the prior that the data at x call for.
func (r *regression) smooth(o *leastsq.Objective, x []float64) (*leastsq.Point, error) {
	p, err := o.At(x)
	if err == nil {
		o.Prior = nil // it would swell the variance
		r.priorVariance = p.Variance()
		r.prior = r.table.SmoothnessPrior(p, r.priorVariance)
		r.addMassPrior(r.prior, r.priorVariance)
		o.Prior = r.prior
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
	p, err := r.smooth(o, r.point(e))
	if err == nil && r.measured {
		before := r.rollouts
		if refined, err := r.refineStep(o, &e); err == nil {
			p = refined
		} else if train.IsNumerical(err) { // the misfit is so large that the step is of no account
			r.rollouts, r.bias, r.prior = before, nil, o.Prior
		} else {
			return err
		}
	}
	if err != nil {
		return err
	}
	return r.distil(p)
}

// distil fits the networks to the table that is best by the linearised loss.
func (r *regression) distil(p *leastsq.Point) error {
	target, err := p.Target(0)
	if err != nil {
		return err
	}
	if r.Model.Design.ForceJumps, err = r.forceJumps(p, target.Coordinates); err != nil {
		return err
	}
	r.widenEnergy(target.Coordinates)
	if err := r.imitate(target.Coordinates); err != nil {
		return err
	}
	if r.measured {
		r.network.Negligible, r.network.Finest = negligibleVariances*p.Variance(), leastsq.FinestForce
	}
	weights, err := r.network.Move(r.Model.Weights, target)
	if err != nil {
		return err
	}
	x, _, err := p.StepTo(r.network, weights, 1)
	if err == nil {
		r.Model.Weights, r.unknowns = weights, x[len(weights):]
	}
	return err
}

// widenEnergy keeps the network smooth where a core's V falls through zero into a well. The
// network gives asinh(V/Energy), which would turn a sharp corner there if Energy were small.
func (r *regression) widenEnergy(coefficients []float64) {
	scales, cutoff := &r.Model.Design.Scales, r.table.Pairing.Cutoff
	if cutoff == 0 || !r.measured { // without a cutoff the network can move V's zero
		return
	}
	for kind, basis := range r.table.Bases {
		force, nodes, energy := r.table.Curve(kind, coefficients), basis.Nodes(4), 0.0
		for i := len(nodes) - 2; i >= 0; i-- {
			before, f := energy, force.Value(nodes[i])
			if energy += f * (nodes[i+1] - nodes[i]); before*energy < 0 && nodes[i] < 0.7*cutoff {
				ramp := 1 - nodes[i]/cutoff
				scales.Energy = max(scales.Energy, math.Abs(f)*nodes[i]*scales.LogWidth/(ramp*ramp))
			}
		}
	}
}

// imitate gives the pair networks roughly the forces of a table.
func (r *regression) imitate(coefficients []float64) (err error) {
	if r.network, err = leastsq.NewNetwork(r.table, r.Model.Design, coefficients); err != nil {
		return err
	}
	weights, err := r.network.Imitate(r.Model.Weights, coefficients)
	if err == nil {
		r.Model.Weights = weights
	}
	return err
}

// A force jumps at the cutoff if it is clearSigmas standard errors from zero there, and
// clearShare of its size nearby. The second guards exact data, whose errors are next to none.
const clearSigmas, clearShare = 4, 0.02

// forceJumps reports whether the data show a force that does not end smoothly at the cutoff.
func (r *regression) forceJumps(p *leastsq.Point, coefficients []float64) (bool, error) {
	cutoff := r.table.Pairing.Cutoff
	if cutoff == 0 || !r.measured {
		return false, nil
	}
	covariance, err := p.Covariance()
	if err != nil {
		return false, err
	}
	modes := leastsq.Modes(covariance)
	for kind, basis := range r.table.Bases {
		force, errors := r.table.Curve(kind, coefficients), []float64{}
		for _, mode := range modes {
			errors = append(errors, r.table.Curve(kind, mode).Value(cutoff))
		}
		least := max(clearSigmas*floats.Norm(errors, 2), clearShare*math.Abs(force.Value(0.8*cutoff)))
		if basis.High == cutoff && math.Abs(force.Value(cutoff)) > least {
			return true, nil
		}
	}
	return false, nil
}
