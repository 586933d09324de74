package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
)

// distil fits the networks to the table that is best by the linearised loss.
func (r *regression) distil(p *leastsq.Point) error {
	r.table.Soften(p)
	target, err := p.Target(0)
	if err != nil {
		return err
	}
	jumps, err := r.forceJumps(p, target.Coordinates)
	if err != nil {
		return err
	}
	r.Model.Design.ForceJumps = r.Model.Design.ForceJumps || jumps
	if !r.warm {
		r.widenEnergy(target.Coordinates)
	}
	if err := r.imitate(target.Coordinates); err != nil {
		return err
	}
	if r.measured {
		r.network.Negligible, r.network.Finest = negligibleVariances*p.Variance(), leastsq.FinestForce
	} else if r.finer {
		r.network.Negligible = negligibleVariances * r.priorVariance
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

// dropForce gives the model no force between pairs, since none shows. With no prior, its band then
// says how large a one the data could hide.
func (r *regression) dropForce(p *leastsq.Point) (err error) {
	target, err := p.Target(0)
	if err != nil {
		return err
	}
	pairs, _, _ := r.table.Constants()
	clear(target.Coordinates[:pairs])
	clear(r.Model.Weights)
	r.prior.SliceSym(0, pairs).(*mat.SymDense).Zero()
	return r.imitate(target.Coordinates)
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
			energy += f * (nodes[i+1] - nodes[i])
			if before*energy < 0 && nodes[i] < 0.7*cutoff {
				ramp := 1 - nodes[i]/cutoff
				scales.Energy = max(scales.Energy, math.Abs(f)*nodes[i]*scales.LogWidth/(ramp*ramp))
			}
		}
	}
}

// imitate gives the pair networks roughly the forces of a table, unless they have been trained to those.
func (r *regression) imitate(coefficients []float64) (err error) {
	if r.network, err = leastsq.NewNetwork(r.table, r.Model.Design, coefficients); err != nil {
		return err
	}
	if r.warm && r.network.Resembles(r.Model.Weights, coefficients) {
		return nil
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
