package learn

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/model"
)

// recordErrors gives the model its error bands, and the errors of its constants.
func (r *regression) recordErrors() error {
	covariance, err := r.tableCovariance()
	if err != nil {
		return err
	}
	for kind, basis := range r.table.Bases {
		first, end := r.table.Span(kind)
		band := model.Band{Low: basis.Low, High: basis.High, Modes: leastsq.Modes(covariance.SliceSym(first, end))}
		r.Model.Training.Bands = append(r.Model.Training.Bands, band)
	}
	if first, _, end := r.table.Constants(); first < end {
		r.Model.Training.ConstantModes = leastsq.Modes(covariance.SliceSym(first, end))
	}
	return nil
}

// tableCovariance returns the mean square error of the forces, as coefficients of the table.
// It adds the integrator's bias to the variance, and by how much the networks miss the
// table that the data would have.
func (r *regression) tableCovariance() (*mat.SymDense, error) {
	if !r.best.Isotropic { // on exact data, the network leaves a larger variance than the table did
		r.prior.ScaleSym(max(1, r.best.Variance()/r.priorVariance), r.prior)
	}
	covariance, err := r.best.Covariance()
	if err != nil {
		return nil, err
	}
	biases := r.biases
	if r.best.Isotropic {
		derivatives, err := r.network.Derivatives(r.Model.Weights)
		if err != nil {
			return nil, err
		}
		var product mat.Dense
		product.Product(derivatives, covariance, derivatives.T())
		covariance = mat.NewSymDense(r.table.Size(), product.RawMatrix().Data)
	} else {
		target, err := r.best.Target(0)
		if err != nil {
			return nil, err
		}
		reached, err := r.network.Coordinates(r.Model.Weights)
		if err != nil {
			return nil, err
		}
		biases = append(biases, floats.SubTo(reached, reached, target.Coordinates))
	}
	roughness, err := r.network.Roughness(r.Model.Weights)
	for k, variance := range roughness {
		covariance.SetSym(k, k, covariance.At(k, k)+variance)
	}
	for _, bias := range biases {
		covariance.SymRankOne(covariance, 1, mat.NewVecDense(len(bias), bias))
	}
	return covariance, err
}
