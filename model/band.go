package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// A Band is the uncertainty of the force between one kind of pair. The force's error is
// the sum of the Modes, each times a standard normal number of its own.
type Band struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Modes are coefficients of quintic B-splines, with knots evenly spaced in ln r from
	// Low to High, or if Even is set in the curve's own number.
	Modes [][]float64 `json:"modes"`
	Even  bool        `json:"even,omitempty"`
}

// sigmasInBand is the half width of a 95% band, in standard errors.
const sigmasInBand = 1.96

func (b Band) check() error {
	malformed := func(mode []float64) bool {
		return len(mode) < spline.Order || len(mode) != len(b.Modes[0]) || !geometry.Finite(mode...)
	}
	if !(b.Low < b.High) || (!b.Even && b.Low <= 0) || len(b.Modes) == 0 || slices.ContainsFunc(b.Modes, malformed) {
		return fault.Input("training.bands: "+
			"each needs 0 < low < high, and modes of one length from %d on", spline.Order)
	}
	return nil
}

// modesAt returns each mode's values at x. A mode of zeros comes first, so the result is never empty.
func (b Band) modesAt(x []float64) [][]float64 {
	modes := [][]float64{make([]float64, len(x))}
	for _, coefficients := range b.Modes {
		basis := spline.NewEvenBasis(b.Low, b.High, len(coefficients))
		if !b.Even {
			basis = spline.NewBasis(b.Low, b.High, len(coefficients))
		}
		modes = append(modes, each(x, basis.Curve(coefficients).Value))
	}
	return modes
}

// errorModes returns each mode of a force's error at the distances r, or nil if the model
// records none.
func (m *Model) errorModes(kind int, r []float64) (modes [][]float64, err error) {
	if kind >= len(m.Training.Bands) {
		return nil, nil
	}
	b := m.Training.Bands[kind]
	// The first mode is the error of extrapolation: all that the force changes beyond the band's ends.
	_, guessed, err := m.PairLaw(kind, r)
	if err != nil {
		return nil, err
	}
	clamped := each(r, func(r float64) float64 { return min(max(r, b.Low), b.High) })
	_, nearest, err := m.PairLaw(kind, clamped)
	if err != nil {
		return nil, err
	}
	modes = append(modes, floats.SubTo(guessed, guessed, nearest))
	for _, coefficients := range b.Modes {
		basis := spline.NewBasis(b.Low, b.High, len(coefficients))
		curve := basis.Curve(coefficients)
		modes = append(modes, each(r, func(r float64) float64 {
			if r > m.Design.Pairing.Reach() {
				return 0
			}
			return curve.Value(r)
		}))
	}
	return modes, nil
}

// standardErrors adds modes in quadrature.
func standardErrors(modes [][]float64) []float64 {
	errors := make([]float64, len(modes[0]))
	for _, mode := range modes {
		for i, x := range mode {
			errors[i] = math.Hypot(errors[i], x)
		}
	}
	return errors
}

// bandAround returns the edges of the 95% band.
func bandAround(values []float64, modes [][]float64) (low, high []float64) {
	errors := standardErrors(modes)
	low = floats.AddScaledTo(make([]float64, len(values)), values, -sigmasInBand, errors)
	high = floats.AddScaledTo(errors, values, sigmasInBand, errors)
	return low, high
}

// energyModes integrates a force's error modes by the trapezoidal rule. V has no error at r[fixed].
func energyModes(forceModes [][]float64, r []float64, fixed int) (modes [][]float64) {
	for _, force := range forceModes {
		energy := make([]float64, len(r))
		for i := 1; i < len(r); i++ {
			energy[i] = energy[i-1] - (force[i-1]+force[i])/2*(r[i]-r[i-1])
		}
		floats.AddConst(-energy[fixed], energy)
		modes = append(modes, energy)
	}
	return modes
}

// ForceUncertainty returns the RMS standard error of the pair forces over their RMS size, at
// the distances that they were trained on. It is 0 for a model that records no Bands.
func (m *Model) ForceUncertainty() (float64, error) {
	var errors, sizes float64
	for kind := range m.Training.Bands {
		s, err := m.samples(kind)
		if err != nil {
			return 0, err
		}
		squaredError, squaredSize := s.MeanSquares()
		errors += squaredError
		sizes += squaredSize
	}
	return math.Sqrt(errors / max(sizes, math.SmallestNonzeroFloat64)), nil
}
