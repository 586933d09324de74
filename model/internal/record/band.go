package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sample"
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

// SigmasInBand is the half width of a 95% band, in standard errors.
const SigmasInBand = 1.96

func (b Band) check() error {
	malformed := func(mode []float64) bool {
		return len(mode) < spline.Order || len(mode) != len(b.Modes[0]) || !numeric.Finite(mode...)
	}
	if !(b.Low < b.High) || (!b.Even && b.Low <= 0) || len(b.Modes) == 0 || slices.ContainsFunc(b.Modes, malformed) {
		return fault.Input("training.bands: "+
			"each needs 0 < low < high, and modes of one length from %d on", spline.Order)
	}
	return nil
}

// ModesAt returns each mode's values at x. A mode of zeros comes first, so the result is never empty.
func (b Band) ModesAt(x []float64) [][]float64 {
	modes := [][]float64{make([]float64, len(x))}
	for _, coefficients := range b.Modes {
		basis := spline.NewEvenBasis(b.Low, b.High, len(coefficients))
		if !b.Even {
			basis = spline.NewBasis(b.Low, b.High, len(coefficients))
		}
		modes = append(modes, sample.Each(x, basis.Curve(coefficients).Value))
	}
	return modes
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

// BandAround returns the edges of the 95% band.
func BandAround(values []float64, modes [][]float64) (low, high []float64) {
	errors := standardErrors(modes)
	low = floats.AddScaledTo(make([]float64, len(values)), values, -SigmasInBand, errors)
	high = floats.AddScaledTo(errors, values, SigmasInBand, errors)
	return low, high
}

// EnergyModes integrates a force's error modes by the trapezoidal rule. V has no error at r[fixed].
func EnergyModes(forceModes [][]float64, r []float64, fixed int) (modes [][]float64) {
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
