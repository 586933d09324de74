package leastsq

import "math"

// Margin is the most frames that a stencil reaches before and after its own.
const Margin = 2

// A Stencil is an equation for one particle in one frame. It sets a weighted sum of the model's
// values in the frames nearby equal to A × Frame.A + V × Frame.V. There V is the step from the
// frame before over its time, and A the change of that to the next step, over that time.
type Stencil struct {
	// Weights are for the frames from Margin before to Margin after.
	Weights [2*Margin + 1]float64
	// OfForces says that the model's values are forces, not accelerations.
	OfForces bool
	// Mobilities, if set, has a further factor on the force for each type of particle.
	Mobilities map[string]float64
	A, V       float64
	// Midpoints, if not 0, adds so much of the correction to Numerov's rule that the accelerations
	// halfway between the frames give. It follows collisions that are shorter than a frame.
	Midpoints float64

	// Lag, if positive, takes instruments from so many frames before. With Ballistic, the particles
	// fly on from there to the equation's own frame.
	Lag       int
	Ballistic bool

	// Each frame may have unknowns of its own. Drag is a rate at which all velocities change.
	// Barostat is an acceleration of all particles, and makes that rate a matrix.
	Drag, Barostat bool
}

// ForceMatching compares forces with those in Frame.A.
func ForceMatching() Stencil {
	return Stencil{Weights: [...]float64{0, 0, 1, 0, 0}, OfForces: true, A: 1}
}

// Numerov gives a second difference from the accelerations in three frames, to fourth order.
// step2 is the squared step, in frames, of the Verlet integrator that made the data, or 0.
func Numerov(step2 float64) Stencil {
	second := (1 - step2) / 12
	return Stencil{Weights: [...]float64{0, second, 1 - 2*second, second, 0}, A: 1}
}

// WithFriction adds a drag of the given rate, for frames the interval apart. It is exact for
// a force that changes linearly in time.
func (s Stencil) WithFriction(rate, interval float64) Stencil {
	x := rate * interval
	if x < 1e-6 {
		return s
	}
	kept, skew := FrictionFactor(x), (1-FrictionFactor(x))/(2*x)
	for k := range s.Weights {
		s.Weights[k] *= kept
	}
	s.Midpoints *= kept
	s.Weights[Margin-1] -= skew
	s.Weights[Margin+1] += skew
	// The drag is on the mean of the two steps.
	s.A, s.V = s.A+kept*x/2, kept*rate
	return s
}

// FrictionFactor is how much of a force shows in an equation WithFriction, for x = rate × interval.
func FrictionFactor(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Tanh(x/2) / (x / 2)
}

// AdamsMoulton gives a Brownian step from the forces, in kT, to the given order: from that at
// its start (Euler), from those at both ends (the trapezoid), or with the next too.
func AdamsMoulton(order int, diffusion float64) Stencil {
	s := Stencil{OfForces: true, V: 1}
	for k, weight := range [][]float64{{1}, {0.5, 0.5}, {5.0 / 12, 8.0 / 12, -1.0 / 12}}[order-1] {
		s.Weights[Margin-1+k] = diffusion * weight
	}
	return s
}
