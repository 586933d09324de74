package config

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// Design returns MCLNN's design, as far as the config fixes it.
func (c *Config) Design(particles int) model.Design {
	m := c.MCLNN
	d := m.Design(model.MCLNN, particles)
	d.Pairing = data.Pairing{
		Bonds: m.Bonds, Cutoff: m.Cutoff, MassCoupled: m.Coupling == "mass", ChargeCoupled: m.Coupling == "charge",
	}
	if types := c.System.typeNames(); m.Types && len(types) > 1 {
		d.Pairing.Types = types
	}
	d.Written = model.Written{Formula: m.Lagrangian, Dissipation: m.Dissipation, Guesses: m.Constants}
	d.Gated = m.LearnBonds
	d.ThreeBody = m.ThreeBody
	d.Kinetic = m.Kinetic
	d.Friction, d.PairFriction = m.Friction, m.PairFriction
	d.Known.Formula = m.Known
	d.Linkage, _ = m.linkage() // check reports the error
	d.Embedding = m.Embedding || m.Angular
	d.Angular, d.AngularCutoff = m.Angular, m.AngularCutoff
	if m.Channels != 1 {
		d.Channels = m.Channels
	}
	if m.External != "none" {
		d.External = model.External{Kind: m.External, Axes: []int{0, 1, 2}, Length: 1, Acceleration: 1}
	}
	if m.LearnMasses {
		d.Masses = c.System.hiddenMasses(particles, d.Terms().Pairing.MassCoupled)
	}
	return d
}

// hiddenMasses returns masses to be learned. The heaviest is fixed, which sets the scale, and is
// the first guess for all others. A pinned particle's mass matters only under mass coupling.
func (s Start) hiddenMasses(particles int, massCoupled bool) (m model.Masses) {
	var masses []float64
	for i := range max(particles, len(s.Mass), len(s.Fixed)+1) {
		if s.isPinned(i) && !massCoupled {
			continue
		}
		mass := 1.0
		if len(s.Mass) > 0 {
			mass = s.Mass[i%len(s.Mass)]
		}
		m.Names = append(m.Names, strconv.Itoa(i))
		masses = append(masses, mass)
	}
	m.Guesses = slices.Repeat([]float64{slices.Max(masses)}, len(masses))
	m.Fixed = make([]bool, len(masses))
	m.Fixed[floats.MaxIdx(masses)] = true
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
	return data.ReadOptions{
		Interval: d.Interval, Masses: d.Masses, Box: d.Box, Units: data.Units(d.Units), Columns: d.Columns, Offsets: d.Offsets,
		Forces: d.Forces, ForceColumn: d.ForceColumn, Gradients: d.Gradients,
	}
}

// Settings returns how long to train one model.
func (c *Config) Settings(kind model.Kind) train.Settings {
	l := c.Learner(kind)
	s := train.Settings{Epochs: l.Epochs, StopLoss: l.StopLoss, Patience: l.Patience}
	if kind == model.MCLNN {
		s.TargetLoss = c.MCLNN.TargetLoss
	}
	return s
}

// Descent returns the optimiser that follows a loss's gradient for so many epochs. unit is the loss's typical size.
func (l Learner) Descent(loss graph.Loss, unit float64, epochs int, seed uint64) train.Optimizer {
	if l.Optimizer != Adam {
		return train.NewBFGS(loss)
	}
	adam := train.Adam{Rate: l.LR, LossUnit: unit, Batch: l.Batch, Seed: seed, WeightDecay: l.WeightDecay}
	if l.Schedule == Cosine {
		adam.CosineEpochs = epochs
	}
	return adam.For(loss)
}

// BatchSize returns the samples in a step, or 0 if a step takes all.
func (l Learner) BatchSize() int {
	if l.Optimizer != Adam {
		return 0
	}
	return l.Batch
}

// FitOptions returns the options of a fit by least squares, on the given number of cores. They hold no true law.
func (c *Config) FitOptions(workers int) fit.Options {
	d, m := c.Data, c.MCLNN
	o := fit.Options{
		Motion: model.Motion(d.Motion), Forces: d.Forces, EnergyWeight: d.EnergyWeight, NoEnergies: d.EnergyWeight == 0,
		OneLaw: !m.Types, OwnTypes: d.OwnTypes, LearnMasses: m.LearnMasses, Masses: d.Masses, FindTopology: m.Topology == Auto,
		Points: d.Points, Windows: d.Trajectories, Stride: d.Stride,
		Seed: uint64(c.Seed), Workers: workers, Settings: c.Settings(model.MCLNN), Spell: Flag,
	}
	o.FindLinks, o.FindFixed = m.FindsLinkage()
	if !c.FromFiles() { // for generated data these keys size the trajectories, and cut no windows
		o.Points, o.Windows = 0, 0
	}
	if m.Engine != "auto" {
		o.Engine = model.Engine(m.Engine)
	}
	if m.Optimizer != GaussNewton {
		o.Descent = func(loss graph.Loss, unit float64) train.Optimizer { return m.Descent(loss, unit, m.Epochs, o.Seed) }
	}
	return o
}
