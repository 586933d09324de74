package config

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// potentials are the true laws that system.potential can name.
var potentials = map[string]func(System) data.Potential{
	"linear_spring":    func(s System) data.Potential { return data.Spring{K: s.K, Rest: s.R0, Power: 2} },
	"nonlinear_spring": func(s System) data.Potential { return data.Spring{K: s.K, Rest: s.R0, Power: 4} },
	"gravity":          func(s System) data.Potential { return data.Gravity{G: s.G} },
}

// Law returns the true law, for particles with the given bonds.
func (s System) Law(bonds [][2]int) *data.Law {
	law := &data.Law{
		Pairing:    data.Pairing{Bonds: bonds, MassCoupled: s.Potential == "gravity"},
		Potentials: []data.Potential{potentials[s.Potential](s)},
		ThreeBody:  s.ThreeBody, LightSpeed: s.LightSpeed, Drag: s.Drag, CubicDrag: s.CubicDrag,
	}
	copy(law.Field[:], s.Field)
	copy(law.Trap[:], s.Trap)
	return law
}

// Particles returns the system and its state.
func (s Start) Particles() (*data.System, data.State) {
	n := len(s.Positions)
	system, state := &data.System{}, data.State{Q: make([]float64, 3*n), V: make([]float64, 3*n)}
	for i := range n {
		system.Masses = append(system.Masses, s.Mass[i%len(s.Mass)])
		copy(state.Q[3*i:], s.Positions[i])
		copy(state.V[3*i:], s.Velocities[i])
	}
	return system, state
}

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
	larger.Mass, larger.Bonds = slices.Repeat(c.System.Mass, 2*n/len(c.System.Mass)), slices.Clone(c.System.Bonds)
	for _, bond := range c.System.Bonds {
		larger.Bonds = append(larger.Bonds, [2]int{bond[0] + n, bond[1] + n})
	}
	return larger
}

// pairsOnARing is an orbiting pair, and its quarter turns about z.
func pairsOnARing() (ring Start) {
	for _, direction := range [][2]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		x, y := direction[0], direction[1]
		ring.Positions = append(ring.Positions, []float64{6 * x, 6 * y}, []float64{4 * x, 4 * y})
		ring.Velocities = append(ring.Velocities, []float64{-0.95 * y, 0.95 * x}, []float64{-0.25 * y, 0.25 * x})
	}
	return ring
}

// mirrored is the particles, drawn in and lifted, with their image through the
// origin. They are also sped up, unless there is a speed limit.
func (s Start) mirrored(speedLimit bool) (both Start) {
	_, state := s.Particles()
	boost := 1.2
	if speedLimit {
		boost = 1
	}
	for _, sign := range []float64{1, -1} {
		for i := range s.Positions {
			q, v := state.Q[3*i:], state.V[3*i:]
			both.Positions = append(both.Positions, []float64{sign * 0.8 * q[0], sign * 0.8 * q[1], sign * (0.8*q[2] + 0.45)})
			both.Velocities = append(both.Velocities, []float64{sign * boost * v[0], sign * boost * v[1], sign * boost * v[2]})
		}
	}
	return both
}

// Design returns MCLNN's design, as far as the config fixes it.
func (c *Config) Design(particles int) model.Design {
	m := c.MCLNN
	d := m.Design(model.MCLNN, particles)
	d.Pairing = data.Pairing{Bonds: m.Bonds, Cutoff: m.Cutoff, MassCoupled: m.Coupling == "mass"}
	d.Gated, d.ThreeBody, d.Kinetic, d.Friction = m.LearnBonds, m.ThreeBody, m.Kinetic, m.Friction
	if m.External != "none" {
		d.External = model.External{Kind: m.External, Axes: []int{0, 1, 2}, Length: 1, Acceleration: 1}
	}
	if m.LearnMasses {
		d.Masses = c.System.hiddenMasses(particles)
	}
	return d
}

// hiddenMasses tells training the heaviest mass, and no other.
func (s Start) hiddenMasses(particles int) model.Masses {
	heaviest, mass := 0, 1.0
	if len(s.Mass) > 0 {
		heaviest, mass = floats.MaxIdx(s.Mass), slices.Max(s.Mass)
	}
	particles = max(particles, heaviest+1)
	m := model.Masses{Guesses: slices.Repeat([]float64{mass}, particles)}
	for i := range particles {
		m.Names, m.Fixed = append(m.Names, strconv.Itoa(i)), append(m.Fixed, i == heaviest)
	}
	return m
}

// Design returns the plain design of the given kind.
func (l Learner) Design(kind model.Kind, particles int) model.Design {
	return model.Design{Kind: kind, Hidden: l.Hidden, Activation: l.Activation, Particles: particles}
}

// ReadOptions returns what the config says about its files.
func (c *Config) ReadOptions() data.ReadOptions {
	d := c.Data
	if c.MCLNN.LearnMasses { // they need not be complete, and are the model's affair
		d.Masses = nil
	}
	return data.ReadOptions{Interval: d.Interval, Masses: d.Masses, Box: d.Box, Units: data.Units(d.Units)}
}

// FitsTable reports whether the design has no networks but those of pairs.
func FitsTable(d model.Design) bool {
	if d.Masses = (model.Masses{}); d.External.Kind != "network" {
		d.External = model.External{}
	}
	return d.PairsOnly()
}

// Tabular reports whether rollouts of the design may read its forces from a table.
func (m MCLNN) Tabular(d model.Design) bool {
	return FitsTable(d) && model.Engine(m.Engine) != model.Graph && model.Engine(m.Engine) != model.Tape
}
