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
		ThreeBody:  s.ThreeBody,
		LightSpeed: s.LightSpeed,
		Drag:       s.Drag,
		CubicDrag:  s.CubicDrag,
	}
	copy(law.Field[:], s.Field)
	copy(law.Trap[:], s.Trap)
	return law
}

// Particles returns the system and its state.
func (s Start) Particles() (*data.System, data.State) {
	n := len(s.Positions)
	system := &data.System{}
	state := data.State{Q: make([]float64, 3*n), V: make([]float64, 3*n)}
	for i := range n {
		system.Masses = append(system.Masses, s.Mass[i%len(s.Mass)])
		copy(state.Q[3*i:], s.Positions[i])
		copy(state.V[3*i:], s.Velocities[i])
	}
	return system, state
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

// hiddenMasses returns masses to be learned. The heaviest is fixed, which sets the scale, and is
// the first guess for all others.
func (s Start) hiddenMasses(particles int) model.Masses {
	heaviest, mass := 0, 1.0
	if len(s.Mass) > 0 {
		heaviest, mass = floats.MaxIdx(s.Mass), slices.Max(s.Mass)
	}
	particles = max(particles, heaviest+1)
	m := model.Masses{Guesses: slices.Repeat([]float64{mass}, particles)}
	for i := range particles {
		m.Names = append(m.Names, strconv.Itoa(i))
		m.Fixed = append(m.Fixed, i == heaviest)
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
	if c.MCLNN.LearnMasses { // the given masses may be incomplete, and go to the model, not the reader
		d.Masses = nil
	}
	return data.ReadOptions{Interval: d.Interval, Masses: d.Masses, Box: d.Box, Units: data.Units(d.Units)}
}

// OnlyPairNetworks reports whether the design has no networks but those of pairs.
func OnlyPairNetworks(d model.Design) bool {
	d.Masses = model.Masses{}
	if d.External.Kind != "network" {
		d.External = model.External{}
	}
	return d.PairsOnly()
}

// Tabular reports whether rollouts of the design may read its forces from a table.
func (m MCLNN) Tabular(d model.Design) bool {
	return OnlyPairNetworks(d) && model.Engine(m.Engine) != model.Graph && model.Engine(m.Engine) != model.Tape
}
