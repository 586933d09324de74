package fit

import (
	"math"

	"github.com/mclnn-go/mclnn/model"
)

// A bath is a heat bath, as far as it is known, seen in frames an interval apart.
type bath struct {
	model.Thermal
	interval float64
	// reach is the lag up to which its kicks are related, errors of position aside.
	reach int
	// shaky says that the positions have errors of their own: noise, or the blur of an exposure.
	shaky bool
}

// lag returns the fewest frames apart at which the residuals are unrelated.
func (b bath) lag() int {
	if b.shaky {
		return b.reach + 2
	}
	return b.reach + 1
}

// constants returns the bath's constants that apply to its motion, by name.
func (b bath) constants() map[string]float64 {
	all := map[string]float64{"temperature": b.Temperature, "friction": b.Friction, "diffusion": b.Diffusion}
	for name, value := range all {
		if value == 0 {
			delete(all, name)
		}
	}
	return all
}

// instrumentLag is how far back the latest frame lies whose position owes nothing to an equation's noise.
func (b bath) instrumentLag() int { return b.lag() - b.reach }

// kicks returns the variance that a kick adds to a long sum of residuals.
func (b bath) kicks(m moments) float64 { return max(m.longRun(b.lag()-1), 1e-3*m.covariance(0)) }

// shaken returns the bath with the errors of position that the moments show, if shaky says that there are any.
func (b bath) shaken(m moments, shaky bool, meanMass float64) bath {
	b.shaky, b.LocalisationError = shaky, 0
	if beyond := b.reach + 1; shaky {
		// White noise of variance σ² gives −σ²/h² between steps, and σ²/h⁴ between second differences.
		variance := m.covariance(beyond) * math.Pow(-b.interval*b.interval, float64(beyond)) / meanMass
		b.LocalisationError = math.Sqrt(max(variance, 0))
	}
	return b
}

// jackknife returns the bath that an estimator makes of the moments of all windows, with its
// standard errors. The estimator is given the bath under which the moments were taken.
func (b bath) jackknife(windows []moments, estimator func(bath, moments) bath) bath {
	all, n := total(windows), float64(len(windows))
	next := estimator(b, all)
	next.StandardErrors = map[string]float64{}
	for _, window := range windows {
		others := all
		others.add(window, -1)
		for name, value := range estimator(b, others).constants() {
			change := (value - next.constants()[name]) * math.Sqrt((n-1)/n)
			next.StandardErrors[name] = math.Hypot(next.StandardErrors[name], change)
		}
	}
	if n < 2 {
		next.StandardErrors = nil
	}
	return next
}

// agreesWith reports whether an earlier estimate of the bath is within this one's standard errors.
func (b bath) agreesWith(earlier bath) bool {
	agrees := b.shaky == earlier.shaky && len(b.DiffusionByType) == len(earlier.DiffusionByType)
	for name, value := range b.constants() {
		agrees = agrees && math.Abs(earlier.constants()[name]-value) <= b.StandardErrors[name]
	}
	for name, own := range b.DiffusionByType {
		was := earlier.DiffusionByType[name].Value
		agrees = agrees && was != nil && math.Abs(*was-*own.Value) <= own.StandardError
	}
	return agrees
}
