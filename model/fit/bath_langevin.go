package fit

import (
	"maps"
	"math"

	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// langevin gives each particle friction and random kicks.
type langevin struct{ inertial }

func (langevin) traits() traits { return traits{name: model.Langevin, inertia: true, random: true} }

func (k langevin) stencil(m thermal, w *leastsq.Window) leastsq.Stencil {
	s := k.numerov(m, w, true)
	s.Lag, s.Ballistic = m.instrumentLag(), true
	return s
}

func (k langevin) linear(m thermal, w *leastsq.Window) leastsq.Stencil { return k.numerov(m, w, false) }

func (k langevin) settle(m thermal, t tableFit, _ *leastsq.Point) (settled, error) {
	return k.fitBath(m, t)
}

func (k langevin) measure(m thermal, t tableFit) (bath, moments, error) {
	windows, meanMass, err := k.momentsUnder(m, t)
	if err != nil {
		return bath{}, moments{}, err
	}
	all := total(windows)
	shaky := all.beyondChance(m.reach+1) > 0 // a negative covariance only means too little friction
	return m.shaken(all, shaky, meanMass).jackknife(windows, bath.withFriction), all, nil
}

// withFriction returns the bath with the temperature and the friction that the moments show.
func (b bath) withFriction(m moments) bath {
	b = b.withTemperature(m)
	b.Friction = min(max(b.Friction+b.missingFriction(m, b.kicks(m)), b.Friction/10), overdamped/b.interval)
	return b
}

// missingFriction weighs two estimates by their precision. The size of the kicks tells weak friction
// best, by the fluctuation-dissipation theorem. The decay of the velocities tells strong friction.
func (b bath) missingFriction(m moments, kicks float64) float64 {
	kept := leastsq.FrictionFactor(b.Friction * b.interval)
	before := b.instrumentLag() - 1 // the index of the latest velocity that owes nothing to the equation's noise
	byKicks := kicks*b.interval/(2*b.Temperature*kept*kept) - b.Friction
	byDecay := m.drags[before] / m.velocities[before]
	// A wrong friction also changes the kicks, by this much over the frames that they are summed in.
	decay := b.Friction * b.interval * float64(2*b.lag()-1)
	response := max(1-decay, 0)
	return (decay*byDecay + response*byKicks) / (decay + response*response)
}

// overdamped is the friction × interval at which the second differences hold next to no inertia.
const overdamped = 2

// hidesInertia reports whether a velocity decays within one interval, so that the frames show little of it.
func (b bath) hidesInertia() bool { return b.Friction*b.interval > overdamped/2 }

// finished widens the errors. The system's energy wanders about that of the bath, and forgets only
// at the rate of friction. That is too slow for the jackknife to see. The kicks fix friction ×
// temperature, so both share the error.
func (langevin) finished(m thermal, coordinates int) model.Thermal {
	t := m.Thermal
	independent := float64(coordinates) + m.moments.counts[0]*m.interval*m.Friction/2
	t.StandardErrors = maps.Clone(t.StandardErrors)
	for name, deviation := range t.StandardErrors {
		t.StandardErrors[name] = max(deviation, m.constants()[name]/math.Sqrt(independent))
	}
	return t
}
