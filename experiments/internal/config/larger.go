package config

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// LargerStart returns larger_system, or else a system of twice the particles.
func (c *Config) LargerStart() Start {
	s, larger := c.System, c.Larger
	if larger.Len() == 0 {
		larger = s.doubled()
	}
	if larger.Mass == nil {
		larger.Mass = s.Mass
	}
	if own := s.Bodies().Types; larger.Types == nil && own != nil {
		larger.Types = slices.Repeat(own, larger.Len()/len(own)+1)[:larger.Len()]
	}
	return larger
}

func (s System) doubled() (larger Start) {
	n := s.Len()
	switch {
	case s.Layout != "":
		larger = s.OfSize(2 * n)
		larger.Mass = slices.Repeat(s.Mass, 2*n/len(s.Mass))
		return larger
	case s.IsRandom():
		larger.Random = s.atSameDensity(2 * n)
	case s.Potential == gravity && n == 4:
		larger = pairsOnARing()
	case named[s.Potential] != nil && len(s.Potentials) == 0:
		larger = s.mirrored(s.LightSpeed > 0)
	default:
		larger = s.stacked()
	}
	larger.Mass = slices.Repeat(s.Mass, 2*n/len(s.Mass))
	larger.Bonds, larger.Links = withCopies(s.Bonds, n), withCopies(s.Links, n)
	larger.Fixed = slices.Clone(s.Fixed)
	for _, i := range s.Fixed {
		larger.Fixed = append(larger.Fixed, i+n)
	}
	return larger
}

// withCopies adds the same pairs among the next n particles.
func withCopies(pairs [][2]int, n int) [][2]int {
	both := slices.Clone(pairs)
	for _, pair := range pairs {
		both = append(both, [2]int{pair[0] + n, pair[1] + n})
	}
	return both
}

// atSameDensity returns random starts of another number of particles. Those of a ring or a chain feel only their neighbours, and keep their spread.
func (r Random) atSameDensity(particles int) Random {
	if r.Layout != Ring && r.Layout != Chain {
		r.Spread *= math.Pow(float64(particles)/float64(r.Particles), 1/float64(r.Dimensions))
	}
	r.Particles = particles
	return r
}

// stacked doubles the particles with a copy above them, which moves the other way. The gap is the
// distance between neighbours, so that no hard core is hit at the start.
func (s Start) stacked() (both Start) {
	state := s.State()
	bottom, top := math.Inf(1), math.Inf(-1)
	for q := range slices.Chunk(state.Q, 3) {
		bottom, top = min(bottom, q[2]), max(top, q[2])
	}
	lift := 1.0 // for a lone particle
	if s.Len() > 1 {
		lift = top - bottom + geometry.NeighbourDistance(state.Q)
	}
	for layer, sign := range []float64{1, -1} {
		for i := range s.Positions {
			q, v := state.Q[3*i:], state.V[3*i:]
			both.Positions = append(both.Positions, []float64{q[0], q[1], q[2] + float64(layer)*lift})
			both.Velocities = append(both.Velocities, []float64{sign * v[0], sign * v[1], sign * v[2]})
		}
	}
	return both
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
	state := s.State()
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
