package lagrangian

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// Masses are the masses that a model learns. They replace a system's own, for the particles
// that they name. Each is its Guess times the exponential of a weight.
type Masses struct {
	// Names are of types if ByType is set, and else of particles.
	Names   []string  `json:"names"`
	ByType  bool      `json:"by_type,omitempty"`
	Guesses []float64 `json:"guesses"`
	// Fixed ones stay at their guesses. They set the scale, which motion cannot tell.
	Fixed []bool `json:"fixed"`
}

// maxMasses bounds the number of learned masses.
const maxMasses = 100

// Of returns which of the masses a particle has, or −1 for none.
func (m Masses) Of(system *data.System, particle int) int {
	if m.ByType && system.Types != nil {
		return slices.Index(m.Names, system.Types[particle])
	}
	return slices.Index(m.Names, system.Name(particle))
}

// Weigh returns the system with the masses that the given weights, one for each, stand for.
func (m Masses) Weigh(system *data.System, weights []float64) *data.System {
	if m.Names == nil {
		return system
	}
	weighed := *system
	weighed.Masses = slices.Clone(system.Masses)
	for i := range weighed.Masses {
		if k := m.Of(system, i); k >= 0 {
			weighed.Masses[i] = m.value(k, weights)
		}
	}
	return &weighed
}

func (m Masses) value(k int, weights []float64) float64 {
	if m.Fixed[k] {
		return m.Guesses[k]
	}
	return m.Guesses[k] * math.Exp(weights[k])
}

// Check reports what is wrong with the masses, if anything.
func (m Masses) Check() error {
	switch {
	case m.Names == nil:
	case len(m.Names) > maxMasses:
		return fault.Input("learn_masses: %d masses are over the limit of %d: give the particles types",
			len(m.Names), maxMasses)
	case len(m.Guesses) != len(m.Names) || len(m.Fixed) != len(m.Names) || !slices.Contains(m.Fixed, true):
		return fault.Input("masses: each name needs a guess and whether it is fixed, and one must be")
	case slices.Min(m.Guesses) <= 0 || !numeric.Finite(m.Guesses...):
		return fault.Input("masses: each guess must be positive and finite")
	}
	return nil
}

// LearnedMasses add nothing to the Lagrangian. The other terms read them from their sites.
type LearnedMasses struct {
	Masses
	weights curve.Vector
}

// AddMasses makes some masses learned.
func (l *List) AddMasses(masses Masses) {
	l.Masses = LearnedMasses{masses, l.AddVector("log_masses", len(masses.Names), 0)}
	l.Terms = append(l.Terms, l.Masses)
}

// In returns the system with the masses that a model's weights stand for.
func (t LearnedMasses) In(system *data.System, weights []float64) *data.System {
	return t.Weigh(system, t.weights.Of(weights))
}

// Value returns one of the masses that a model's weights stand for.
func (t LearnedMasses) Value(k int, weights []float64) float64 {
	return t.value(k, t.weights.Of(weights))
}

// Traits implements Term.
func (LearnedMasses) Traits() Traits {
	return Traits{Name: "learned masses", Conserves: allQuantities, Fits: PairTable}
}

// AddTo implements Term.
func (t LearnedMasses) AddTo(law *sites.Law) {
	law.Guesses = func(system *data.System) []float64 { return t.Weigh(system, make([]float64, t.weights.Size)).Masses }
	law.Masses = t.weights.Own(func(system *data.System) func(i, _ int) int {
		free := make([]int, system.Len())
		for i := range free {
			free[i] = t.Of(system, i)
			if free[i] >= 0 && t.Fixed[free[i]] {
				free[i] = -1
			}
		}
		return func(i, _ int) int { return free[i] }
	})
}
