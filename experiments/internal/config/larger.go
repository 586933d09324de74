package config

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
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
	case s.IsRandom() && s.hasPattern():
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

// OfSize returns random starts like this one, of another number of particles. Their masses and types repeat.
func (s Start) OfSize(particles int) Start {
	if !s.IsRandom() {
		s.Random, s.Positions, s.Velocities = s.deviations(), nil, nil
	}
	s.Random = s.atSameDensity(particles)
	return s.listed()
}

// deviations returns random starts that are as spread out and as fast as the given one.
func (s Start) deviations() Random {
	r, state := Random{Particles: s.Len(), Dimensions: s.Axes()}, s.State()
	for axis := range r.Dimensions {
		r.Spread += stat.PopVariance(sample.Each(s.Positions, func(q []float64) float64 { return q[axis] }), nil)
	}
	r.Spread = cmp.Or(math.Sqrt(r.Spread/float64(r.Dimensions)), 1)
	r.Speed = floats.Norm(state.V, 2) / math.Sqrt(float64(r.Particles*r.Dimensions))
	return r
}

// atSameDensity returns the draw of another number of particles.
// Those of a ring or a chain feel only their neighbours, and keep their spread.
func (s Start) atSameDensity(particles int) Random {
	r := s.Random
	if !s.hasPattern() {
		r.Spread *= math.Pow(float64(particles)/float64(r.Particles), 1/float64(r.Dimensions))
	}
	r.Particles = particles
	return r
}

// checkSizes checks evaluation.sizes.
func (c *Config) checkSizes() error {
	const mostSizes = 20
	s, sizes := c.System, c.Evaluation.Sizes
	for _, size := range sizes {
		if err := between("each of evaluation.sizes", size, 2, maxParticles); err != nil {
			return err
		}
	}
	listsBonds := s.BondsPattern == "" && (s.Bonds != nil || c.MCLNN.Bonds != nil || c.MCLNN.LearnBonds)
	return cmp.Or(
		require(sizes == nil || !listsBonds,
			`evaluation.sizes needs system.bonds = "ring" or "chain", or no bonds: describe other bonds in [larger_system]`),
		require(sizes == nil || s.IsRandom() || s.Linkage().IsZero(),
			`evaluation.sizes needs random starts with system.links = "chain", or no links: describe other links in [larger_system]`),
		require(len(sizes) <= mostSizes, "evaluation.sizes has over %d entries: give fewer", mostSizes),
		between("evaluation.size_starts", c.Evaluation.SizeStarts, 1, 1000),
	)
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
