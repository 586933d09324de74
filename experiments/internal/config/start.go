package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
)

// The layouts of random starts. A chain of links is drawn by its angles instead.
const (
	Normal = "normal" // all coordinates have normal distributions
	Box    = "box"    // they have uniform ones, and there is no mean velocity
	Orbit  = "orbit"  // the corners of a regular polygon nearly circle its centre
)

// IsRandom reports whether positions and velocities are to be drawn.
func (s Start) IsRandom() bool { return s.Random != Random{} }

// Len returns the number of particles.
func (s Start) Len() int { return cmp.Or(len(s.Positions), s.Particles) }

// Axes returns how many coordinates a particle is given.
func (s Start) Axes() int {
	if len(s.Positions) > 0 {
		return len(s.Positions[0])
	}
	return s.Dimensions
}

// Bodies returns the particles' masses and types. Lists that are too short are repeated.
func (s Start) Bodies() *data.System {
	system := &data.System{}
	for i := range s.Len() {
		system.Masses = append(system.Masses, s.Mass[i%len(s.Mass)])
		if s.Types != nil {
			system.Types = append(system.Types, s.Types[i%len(s.Types)])
		}
	}
	return system
}

// State returns the positions and velocities that are given, which are zero for a random start.
func (s Start) State() data.State {
	state := data.State{Q: make([]float64, 3*s.Len()), V: make([]float64, 3*s.Len())}
	for i := range s.Positions {
		copy(state.Q[3*i:], s.Positions[i])
		copy(state.V[3*i:], s.Velocities[i])
	}
	return state
}

// typeNames returns the distinct types, in the order in which a fit to files has them.
func (s Start) typeNames() []string { return data.DistinctTypes(&data.System{Types: s.Types}) }

func (s Start) check(table string, lightSpeed float64) error {
	n := s.Len()
	err := s.Random.check(table)
	if !s.IsRandom() {
		err = s.checkState(table, lightSpeed)
	}
	unfit := func(name string) bool {
		return name == "" || name != strings.TrimSpace(name) || strings.Contains(name, ":")
	}
	switch {
	case s.IsRandom() && (s.Positions != nil || s.Velocities != nil):
		return fmt.Errorf("%s.particles, dimensions, spread and speed draw random starts: "+
			"remove them, or %[1]s.positions and velocities", table)
	case err != nil:
		return err
	case s.IsRandom() && s.Dimensions != 2 && (s.Layout == Orbit || s.LinksPattern == Chain):
		return fmt.Errorf("%s.dimensions: orbits and chains of links are drawn in a plane: remove it", table)
	case s.Links != nil && cmp.Or(s.Layout, Normal) != Normal:
		return fmt.Errorf("%s.layout: a chain of links is drawn by its angles: remove it", table)
	case s.Lengths != nil && (!s.IsRandom() || len(s.Lengths) > len(s.Links)):
		return fmt.Errorf(`%s.lengths is for random starts with links = "chain", and has at most one entry for each link`, table)
	case len(s.Mass) != 1 && len(s.Mass) != n:
		return fmt.Errorf("%s.mass has %d entries for %d particles: give one for all, or one each", table, len(s.Mass), n)
	case len(s.Types) > n || (s.Types != nil && len(s.Types) < n && !s.IsRandom()):
		return fmt.Errorf("%s.types has %d entries for %d particles: give one each", table, len(s.Types), n)
	case slices.ContainsFunc(s.Types, unfit):
		return fmt.Errorf("%s.types: give each a name, with no colon in it and no space around it", table)
	}
	return cmp.Or(
		positive(table+".mass", s.Mass...),
		positive(table+".lengths", s.Lengths...),
		checkBonds(table+".bonds", s.Bonds, n),
		s.checkLinkage(table, lightSpeed),
	)
}

func (r Random) check(table string) error {
	return cmp.Or(
		between(table+".particles", r.Particles, 1, maxParticles),
		between(table+".dimensions", r.Dimensions, 2, 3),
		oneOf(table+".layout", cmp.Or(r.Layout, Normal), Normal, Box, Orbit),
		positive(table+".spread", r.Spread),
		notNegative(table+".speed", r.Speed),
	)
}

func (s Start) checkState(table string, lightSpeed float64) error {
	n := len(s.Positions)
	switch {
	case n < 1 || n > maxParticles:
		return fmt.Errorf("%s.positions has %d rows: give one for each of 1 to %d particles, "+
			"or %[1]s.particles for random starts", table, n, maxParticles)
	case len(s.Velocities) != n:
		return fmt.Errorf("%s.velocities has %d rows, but %[1]s.positions has %[3]d: give one for each particle",
			table, len(s.Velocities), n)
	}
	for i, q := range s.Positions {
		v := s.Velocities[i]
		first := slices.IndexFunc(s.Positions, func(other []float64) bool { return slices.Equal(q, other) })
		switch {
		case len(q) != len(s.Positions[0]) || len(q) < 1 || len(q) > 3:
			return fmt.Errorf("%s.positions: particle %d has %d coordinates: give all particles as many, and at most three",
				table, i, len(q))
		case len(v) != len(q):
			return fmt.Errorf("%s.velocities: particle %d has %d components, but its position has %d: give as many",
				table, i, len(v), len(q))
		case first < i:
			return fmt.Errorf("%s.positions: particles %d and %d coincide: move one", table, first, i)
		case lightSpeed > 0 && floats.Norm(v, 2) >= lightSpeed:
			return fmt.Errorf("%s.velocities: particle %d is not slower than system.light_speed: slow it down",
				table, i)
		}
	}
	return nil
}

func checkBonds(key string, bonds [][2]int, particles int) error {
	pairing := data.Pairing{Bonds: bonds}
	system := &data.System{Masses: make([]float64, min(max(particles, 0), maxParticles))} // another check refuses more
	if err := pairing.Check(system); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}
