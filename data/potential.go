package data

import "math"

// A Potential is the energy V(r) of a pair of particles.
type Potential interface {
	// Energy returns V(r).
	Energy(r float64) float64
	// ForceOverR returns −V′(r)/r at r² = r2. Times the displacement between the
	// particles it is their force, with no square root needed.
	ForceOverR(r2 float64) float64
}

// Spring is V = ½ K (r − Rest)^Power. The paper's springs have powers 2 and 4.
type Spring struct {
	K, Rest float64
	Power   int
}

// Energy implements Potential.
func (s Spring) Energy(r float64) float64 { return s.K / 2 * math.Pow(r-s.Rest, float64(s.Power)) }

// ForceOverR implements Potential.
func (s Spring) ForceOverR(r2 float64) float64 {
	r, power := math.Sqrt(r2), float64(s.Power)
	return -s.K / 2 * power * math.Pow(r-s.Rest, power-1) / r
}

// Gravity is V = −G/r, for a Pairing that is MassCoupled.
type Gravity struct{ G float64 }

// Energy implements Potential.
func (g Gravity) Energy(r float64) float64 { return -g.G / r }

// ForceOverR implements Potential.
func (g Gravity) ForceOverR(r2 float64) float64 { return -g.G / (r2 * math.Sqrt(r2)) }
