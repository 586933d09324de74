package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// isSignificant reports whether an effect counts, given the chance that noise alone would show as much.
func isSignificant(chance float64) bool {
	const significance = 1e-3
	return chance <= significance
}

// distil gives the model's networks the curves of the table that is best by the linearised loss.
func (f fitter) distil(ctx context.Context, t settled) (s solution, err error) {
	s = solution{draft: t.draft, table: t, estimate: t.estimate}
	if !f.warm() {
		s.model.Design.Written.Sizes = t.sizes()
	}
	s.model.Design.Continuations = nil // those of a trained model are at the ends of other data
	switch {
	case len(t.table.Pairs()) == 0:
	case t.motion.traits().random:
		s.chance, err = t.chanceOfNoForce()
	case (t.measured || !t.model.Design.Linkage.IsZero()) && hasOtherForces(t.model.Design):
		s.chance, err = t.chanceBesideOtherForces()
	}
	if err != nil {
		return s, err
	}
	if !isSignificant(s.chance) {
		s, err = f.dropForce(ctx, s)
	} else {
		s, err = f.fitNetworks(ctx, s)
	}
	s.law, s.parameters = s.network, s.model.Weights
	return s, err
}

// withoutNetworks returns parameters with the loose ones at zero, where a network has no force.
func (t tableFit) withoutNetworks(parameters []float64) []float64 {
	first, end := t.table.NetworkWeights()
	parameters = slices.Clone(parameters)
	clear(parameters[first:end])
	if t.table.HasFactors() {
		clear(parameters[t.table.EndOfPairs():first])
	}
	return parameters
}

// chanceOfNoForce tests the pair forces. It leaves any networks out, which could stand in for them.
func (t settled) chanceOfNoForce() (_ float64, err error) {
	at := t.at
	if hasNetworkWeights(t.table) || t.table.HasFactors() {
		if at, err = at.At(t.withoutNetworks(t.point())); err != nil {
			return 0, err
		}
	}
	return at.PValue(t.table), nil
}

// chanceBesideOtherForces is chanceOfNoForce for motion with no kicks. It is 0 if the data could hide a pair
// force that matters, and 1 if the pair force that they show is too faint to be more than an error of the method.
// Links can always hide a pair force, so with them it is never 0 for that reason.
func (t settled) chanceBesideOtherForces() (float64, error) {
	free, err := t.restarted().freeFlight(1)
	if err != nil {
		return 0, err
	}
	covariance, err := t.at.Covariance(t.priorShare())
	if err != nil {
		return 0, err
	}
	ofPairs, hidden := make([]float64, len(t.parameters)), mat.NewSymDense(len(t.parameters), nil)
	copy(ofPairs, t.parameters[:t.table.EndOfPairs()])
	hidden.CopySym(covariance.SliceSym(0, t.table.EndOfPairs()))
	squares := 0.0
	for _, part := range free.Parts {
		for _, r := range part.Residuals {
			squares += r.Weight * r3.Norm2(r.Miss)
		}
	}
	switch {
	case isErrorOfMethod(t.at.Cost(ofPairs) / squares):
		return 1, nil
	case couldHideForce(t.at.ExpectedCost(hidden)/squares) && t.model.Design.Linkage.IsZero():
		return 0, nil
	}
	return t.chanceOfNoForce()
}

// A pair force under faintestForce of the whole effect is an error of the method. One of mostHiddenForce matters.
const faintestForce, mostHiddenForce = 1e-4, 0.01

func isErrorOfMethod(squaredShare float64) bool { return squaredShare < faintestForce*faintestForce }
func couldHideForce(squaredShare float64) bool  { return squaredShare > mostHiddenForce*mostHiddenForce }

// fitNetworks fits the model's networks to the table, and moves the windows' starts along with them.
func (f fitter) fitNetworks(ctx context.Context, s solution) (solution, error) {
	t := s.table
	s.prior = t.table.Softened(t.at)
	at := t.at.Under(s.prior)
	target, err := at.Target(0)
	if err != nil {
		return s, err
	}
	if t.table.HasFactors() { // a whole step would overshoot
		target.Coordinates = t.parameters
	}
	jumps, err := t.forceJumps(at, target.Coordinates)
	if err != nil {
		return s, err
	}
	d := &s.model.Design
	d.ForceJumps = d.ForceJumps || jumps
	if !f.warm() && !hasNetworkWeights(t.table) {
		d.Scales.Energy = t.widenedEnergy(target.Coordinates)
	}
	if s.draft, s.network, err = f.imitate(ctx, "networks", s.draft, t.table, target.Coordinates); err != nil || f.Descent != nil {
		return s, err
	}
	if t.measured {
		s.network.Negligible, s.network.Finest = negligibleVariances*at.Variance(), leastsq.FinestForce
		if t.table.HasFactors() {
			s.network.Finest *= 10 // the few splines of an embedding energy hold a law no more closely
		}
	} else if f.Finer {
		s.network.Negligible = negligibleVariances * t.priorVariance
	}
	if s.model.Weights, err = s.network.Move(s.model.Weights, target); err != nil {
		return s, err
	}
	x, _, err := at.StepTo(s.network, s.model.Weights, 1)
	if err == nil {
		s.unknowns = x[len(s.model.Weights):]
	}
	return s, err
}

// dropForce gives the model no force between pairs, since none shows. With no prior, its band then
// says how large a one the data could hide.
func (f fitter) dropForce(ctx context.Context, s solution) (solution, error) {
	t, pairs := s.table, s.table.table.EndOfPairs()
	target, err := t.at.Without(0, pairs).Target(0)
	if err != nil {
		return s, err
	}
	parameters := t.withoutNetworks(target.Coordinates)
	clear(parameters[:pairs])
	s.model.Weights, s.prior = slices.Clone(s.model.Weights), scaled(1, s.prior) // copies, since both change below
	if v := s.model.Design.Terms().Potentials; hasOtherCurves(s.model.Design) {  // their networks are yet to be taught
		clear(s.model.Weights[:v[len(v)-1].InLaw.End])
	} else {
		clear(s.model.Weights)
	}
	s.prior.SliceSym(0, pairs).(*mat.SymDense).Zero()
	s.draft, s.network, err = f.imitate(ctx, "networks", s.draft, t.table, parameters)
	return s, err
}

// imitatingEpochs is the most that a gradient method gets for following the splines.
const imitatingEpochs = 2000

// imitate returns the draft with roughly the curves of a table, and the law that compares the two. Only
// the chosen optimiser moves the networks. A trained model whose curves are near enough keeps its weights.
func (f fitter) imitate(
	ctx context.Context, stageName string, d draft, table *leastsq.Table, parameters []float64,
) (draft, *leastsq.Network, error) {
	network, err := leastsq.NewNetwork(table, d.model.Design.Terms().Law(), parameters)
	if err != nil {
		return d, nil, err
	}
	if table.HasFactors() { // their networks can overflow just beyond the data
		network.Confine()
	}
	if f.warm() && network.Resembles(d.model.Weights, parameters) {
		return d, network, nil
	}
	weights := network.WithOwnWeights(d.model.Weights, parameters)
	if f.Descent == nil {
		d.model.Weights, err = network.Imitate(weights, parameters)
		return d, network, err
	}
	job := train.Job{Optimizer: f.Descent(network.Mismatch(parameters), 1)}
	job.Epochs, job.StopLoss = imitatingEpochs, leastsq.FinestForce*leastsq.FinestForce
	stage, err := f.course.Run(ctx, stageName, job, weights)
	d.model.Weights, d.stages = slices.Clone(stage.Best), append(slices.Clip(d.stages), stage)
	return d, network, err
}

// isJump reports whether the force at the cutoff is clear of its standard error, and of its size nearby.
// The second guards exact data, whose errors are next to none.
func isJump(force, standardError, nearby float64) bool {
	const errorsInJump, shareInJump = 4, 0.02
	return math.Abs(force) > max(errorsInJump*standardError, shareInJump*math.Abs(nearby))
}

// forceJumps reports whether the data show a force that does not end smoothly at the cutoff.
func (t tableFit) forceJumps(p *leastsq.Point, coefficients []float64) (bool, error) {
	cutoff := t.model.Design.Pairing.Cutoff
	if cutoff == 0 || !t.measured {
		return false, nil
	}
	covariance, err := p.Covariance(1) // a network that ended at zero would have to bend against the whole prior
	if err != nil {
		return false, err
	}
	modes := leastsq.Modes(covariance)
	for kind, basis := range t.table.Pairs() {
		force, errors := t.table.Curve(kind, coefficients), []float64{}
		for _, mode := range modes {
			errors = append(errors, t.table.Curve(kind, mode).Value(cutoff))
		}
		if basis.High == cutoff && isJump(force.Value(cutoff), floats.Norm(errors, 2), force.Value(0.8*cutoff)) {
			return true, nil
		}
	}
	return false, nil
}
