package config

import (
	"slices"
)

// LargerStart returns larger_system, or else a system of twice the particles.
func (c *Config) LargerStart() Start {
	larger := c.Larger
	if larger.Positions != nil || larger.Velocities != nil {
		if larger.Mass == nil {
			larger.Mass = c.System.Mass
		}
		return larger
	}
	if c.System.Potential == "gravity" && len(c.System.Positions) == 4 {
		larger = pairsOnARing()
	} else {
		larger = c.System.mirrored(c.System.LightSpeed > 0)
	}
	n := len(c.System.Positions)
	larger.Mass = slices.Repeat(c.System.Mass, 2*n/len(c.System.Mass))
	larger.Bonds = slices.Clone(c.System.Bonds)
	for _, bond := range c.System.Bonds {
		larger.Bonds = append(larger.Bonds, [2]int{bond[0] + n, bond[1] + n})
	}
	return larger
}

// pairsOnARing returns four orbiting pairs, a quarter turn apart about z.
func pairsOnARing() (ring Start) {
	for _, direction := range [][2]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		x, y := direction[0], direction[1]
		ring.Positions = append(ring.Positions, []float64{6 * x, 6 * y}, []float64{4 * x, 4 * y})
		ring.Velocities = append(ring.Velocities, []float64{-0.95 * y, 0.95 * x}, []float64{-0.25 * y, 0.25 * x})
	}
	return ring
}

// mirrored doubles the particles. It shrinks their positions, lifts them along z, and adds their
// reflection through the origin. They are also sped up, unless there is a speed limit.
func (s Start) mirrored(speedLimit bool) (both Start) {
	_, state := s.Particles()
	boost := 1.2
	if speedLimit {
		boost = 1
	}
	for _, sign := range []float64{1, -1} {
		for i := range s.Positions {
			q, v := state.Q[3*i:], state.V[3*i:]
			position := []float64{sign * 0.8 * q[0], sign * 0.8 * q[1], sign * (0.8*q[2] + 0.45)}
			velocity := []float64{sign * boost * v[0], sign * boost * v[1], sign * boost * v[2]}
			both.Positions = append(both.Positions, position)
			both.Velocities = append(both.Velocities, velocity)
		}
	}
	return both
}
