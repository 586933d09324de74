package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// withErrorBars returns the model's record of training with its bands, and the errors of its constants.
func withErrorBars(s solution) (model.Training, error) {
	training, table := s.model.Training, s.table.table
	covariance, err := s.tableCovariance()
	if err != nil {
		return training, err
	}
	for kind, pair := range table.Pairs() {
		modes := leastsq.Modes(covariance.SliceSym(table.Span(kind)))
		if modes == nil { // a network of zeros has no derivatives, and so no error to show
			modes = [][]float64{make([]float64, pair.Size())}
		}
		training.Bands = append(training.Bands, record.Band{Low: pair.Low, High: pair.High, Modes: modes})
	}
	for i := len(table.Pairs()); i < len(table.Splines); i++ {
		if training.CurveBands == nil {
			training.CurveBands = map[string]record.Band{}
		}
		other, modes := table.Splines[i], leastsq.Modes(covariance.SliceSym(table.Span(i)))
		if modes != nil {
			training.CurveBands[other.Name] = record.Band{Low: other.Low, High: other.High, Modes: modes, Even: other.Even}
		}
	}
	if first, end := table.Constants(); first < end {
		training.ConstantModes = leastsq.Modes(covariance.SliceSym(first, end))
	}
	return training, nil
}

// tableCovariance returns the mean square error of the law, as parameters of the table. To the
// variance it adds the integrator's bias, and what the splines do not hold of the networks.
func (s solution) tableCovariance() (*mat.SymDense, error) {
	varianceOf := s.varianceOfWeights
	if s.law == leastsq.Law(s.network) {
		varianceOf = s.varianceOfCoordinates
	}
	covariance, err := varianceOf()
	if err != nil {
		return nil, err
	}
	roughness, err := s.network.Roughness(s.model.Weights)
	addVariances(covariance, roughness)
	for _, bias := range s.table.biases {
		addBias(covariance, bias)
	}
	if err == nil && !numeric.Finite(mat.Trace(covariance)) { // it would have no modes, and so a band of zero
		err = data.ErrDiverged
	}
	return covariance, err
}

// priorShare is how much of the prior the error bars trust. A few particles leave whole combinations
// of forces open, as on a line, and there the prior alone decides.
func (r residuals) priorShare() float64 {
	if r.motion.traits().exactStarts {
		return 0.003
	}
	return 0.01
}

func addVariances(covariance *mat.SymDense, variances []float64) {
	for k, variance := range variances {
		covariance.SetSym(k, k, covariance.At(k, k)+variance)
	}
}

func addBias(covariance *mat.SymDense, bias []float64) {
	covariance.SymRankOne(covariance, 1, mat.NewVecDense(len(bias), bias))
}

// varianceOfCoordinates is for a main stage that read tables. It includes by how much the networks miss the best table.
func (s solution) varianceOfCoordinates() (*mat.SymDense, error) {
	// On exact data, the network leaves a larger variance than the table did.
	prior := scaled(max(1, s.best.Variance()/s.table.priorVariance), s.prior)
	share := s.priorShare()
	if s.table.onePower { // it is taken to hold across gaps in the distances, so the masses' prior is trusted whole
		masses := prior.SliceSym(s.table.firstMass(), s.table.table.Size()).(*mat.SymDense)
		masses.ScaleSym(1/share, masses)
	}
	at := s.best.Under(prior)
	covariance, err := at.Covariance(share)
	if err != nil {
		return nil, err
	}
	if s.motion.traits().exactStarts { // its bands also hold how far the prior has pulled the law
		if !s.table.onePower {
			share = at.Freeing(share)
		}
		at = at.Undersmoothed(share)
	}
	target, err := at.Target(0)
	if err != nil {
		return nil, err
	}
	reached, err := s.network.Coordinates(s.model.Weights)
	if err != nil {
		return nil, err
	}
	if !s.motion.traits().exactStarts && isSignificant(s.chance) { // with exact starts, the weaker prior above covers this error
		addVariances(covariance, s.network.Ringing(target.Coordinates))
	}
	addBias(covariance, floats.SubTo(reached, reached, target.Coordinates))
	return covariance, nil
}

// varianceOfWeights is for a main stage that read no table. It carries the weights' covariance over to the table's parameters.
func (s solution) varianceOfWeights() (*mat.SymDense, error) {
	covariance, err := s.best.Covariance(s.priorShare())
	if err != nil {
		return nil, err
	}
	derivatives, err := s.network.Derivatives(s.model.Weights)
	if err != nil {
		return nil, err
	}
	var product mat.Dense
	product.Product(derivatives, covariance, derivatives.T())
	return mat.NewSymDense(s.network.Size(), product.RawMatrix().Data), nil
}

// isPairForceOpen reports whether no data could tell the pair force from other parts of the law: networks,
// links, masses that it is in proportion to, or on a line each particle's own field. A pair force that is
// absent, or only corrects another energy of the pairs, is open too.
func (s solution) isPairForceOpen() bool {
	d := s.model.Design
	isAbsent := !isSignificant(s.chance) && hasOtherForces(d)
	field := d.Terms().Field
	hasOwnFieldsOnLine := field != nil && field.Types != nil && len(field.Axes) == 1
	return isCorrection(d) || isAbsent || hasOwnFieldsOnLine ||
		!d.Linkage.IsZero() || hasNetworkWeights(s.table.table) || pullsByLearnedMasses(d)
}

// uncertainty returns the relative standard error of the pair force. It returns the whole law's
// if the pair force is open, or the data are the total forces themselves.
func (s solution) uncertainty(trained contrast) (float64, error) {
	if t := s.motion.traits(); !s.isPairForceOpen() && (t.rollsOut || t.random) {
		return s.model.ForceUncertainty()
	}
	at := s.best
	if s.motion.traits().random && !isSignificant(s.chance) { // the model has no pair force, whose band says what the kicks could hide
		at = at.Without(0, s.table.table.EndOfPairs())
	}
	covariance, err := at.Covariance(s.priorShare())
	if err != nil {
		return 0, err
	}
	effect := 0.0
	for i, part := range trained.fitted.Parts {
		for k, r := range part.Residuals {
			effect += r.Weight * r3.Norm2(r3.Sub(r.Miss, trained.free.Parts[i].Residuals[k].Miss))
		}
	}
	cost := math.Abs(s.best.ExpectedCost(covariance)) // with more parameters than data, round-off can turn it negative
	return math.Sqrt(cost / max(effect, math.SmallestNonzeroFloat64)), nil
}
