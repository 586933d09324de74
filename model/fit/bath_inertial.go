package fit

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// inertial is what the baths share under which particles keep their inertia. Their equations are
// second differences.
type inertial struct{}

// begin sets the reach: a second difference holds two steps, so the kicks of neighbouring equations are related.
func (inertial) begin(b bath, _ []*leastsq.Window) bath {
	b.reach = 1
	return b
}

func (inertial) numerov(m thermal, w *leastsq.Window, midpoints bool) leastsq.Stencil {
	s := leastsq.Numerov(m.step2)
	if midpoints && !m.coarse {
		s.Midpoints = 1
	}
	s.Barostat = m.barostat
	return s.WithFriction(m.Friction, w.Interval())
}

// fitBath takes Richardson's estimate of the bias for a rule of second order, since Numerov's rule
// falls short of its fourth order in the hard collisions that matter.
func (inertial) fitBath(m thermal, t tableFit) (settled, error) {
	return m.fitBath(t, 1.0/3, func(turn float64) float64 { return turn })
}

// momentsUnder returns the moments of each window, weighted by the masses, and the mean mass.
func (inertial) momentsUnder(m thermal, t tableFit) (windows []moments, meanMass float64, err error) {
	tried, err := t.contrastUnder(m, m)
	if err != nil {
		return nil, 0, err
	}
	masses := func(w *leastsq.Window) []float64 {
		return t.model.Design.Masses.Weigh(w.System, t.parameters[t.firstMass():]).Masses
	}
	return momentsOf(tried, m.interval, masses), stat.Mean(masses(t.windows[0]), nil), nil
}

// withTemperature returns the bath with the temperature that the moments show.
func (b bath) withTemperature(m moments) bath {
	// A step's mean velocity is slower than the particle, since forces and friction bend its path.
	h := b.interval
	squared := (m.speeds + m.effects*h*h/12) / m.counts[0]
	if b.shaky {
		squared = max(squared-2*h*h*m.covariance(2), 1e-3*squared)
	}
	b.Temperature = squared
	if x := b.Friction * h; x > 1e-4 {
		b.Temperature *= x * x / (2 * (x + math.Expm1(-x)))
	}
	return b
}
