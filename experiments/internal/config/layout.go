package config

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// The layouts of random starts. With none, all coordinates are drawn from normal distributions.
const (
	Ring  = "ring"  // particles in a box, each bonded to the next
	Chain = "chain" // a pendulum, whose first particle is its pivot
	Orbit = "orbit" // the corners of a regular polygon, which nearly circle its centre
)

// layouts has the defaults of each.
var layouts = map[string]Random{
	Ring:  {Dimensions: 2, Spread: 2, Speed: 0.1},
	Chain: {Dimensions: 2, Spread: 1, Speed: 0},
	Orbit: {Dimensions: 2, Spread: 1, Speed: 0.05},
}

// join gives a start the bonds, links and pins of its layout.
func (s *Start) join(table string) error {
	if s.Layout == "" {
		return require(s.Lengths == nil, `%s.lengths is for layout = "chain": remove it`, table)
	}
	err := cmp.Or(
		oneOf(table+".layout", s.Layout, slices.Sorted(maps.Keys(layouts))...),
		between(table+".particles", s.Particles, s.fewest(), maxParticles),
		require(s.Bonds == nil && s.Links == nil && s.Fixed == nil, "%s.layout has its own bonds, links and pins: remove those", table),
		require(s.Lengths == nil || s.Layout == Chain, `%s.lengths is for layout = "chain": remove it`, table),
		require(len(s.Lengths) < s.Particles, "%s.lengths has more entries than the chain has links: remove some", table),
		positive(table+".lengths", s.Lengths...),
	)
	if err == nil {
		*s = s.joined()
	}
	return err
}

// fewest returns the least number of particles that the layout takes.
func (r Random) fewest() int {
	if r.Layout == Ring {
		return 3
	}
	return 2
}

func (s Start) joined() Start {
	var neighbours [][2]int
	for i := 1; i < s.Particles; i++ {
		neighbours = append(neighbours, [2]int{i - 1, i})
	}
	switch s.Layout {
	case Ring:
		s.Bonds = append(neighbours, [2]int{s.Particles - 1, 0})
	case Chain:
		s.Links, s.Fixed = neighbours, []int{0}
	}
	return s
}

// OfSize returns random starts like these, of another number of particles. Their masses and types repeat.
func (s Start) OfSize(particles int) Start {
	s.Random = s.atSameDensity(particles)
	return s.joined()
}

// checkSizes checks evaluation.sizes.
func (c *Config) checkSizes() error {
	s, sizes := c.System, c.Evaluation.Sizes
	for _, size := range sizes {
		if err := between("each of evaluation.sizes", size, s.fewest(), maxParticles); err != nil {
			return err
		}
	}
	hasOwnJoints := s.Layout == "" && (s.Bonds != nil || c.MCLNN.Bonds != nil)
	if sizes != nil && (!s.IsRandom() || hasOwnJoints) {
		return fmt.Errorf("evaluation.sizes needs random starts, with no bonds but those of a system.layout: " +
			"give system.particles, or describe one other size in [larger_system]")
	}
	return cmp.Or(
		require(len(sizes) <= 20, "evaluation.sizes has over 20 entries: give fewer"),
		between("evaluation.size_starts", c.Evaluation.SizeStarts, 1, 1000),
	)
}
