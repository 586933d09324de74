package config

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Limits that keep a mistyped number from exhausting memory.
const (
	maxParticles   = 500
	maxEpochs      = 10_000_000
	maxSamples     = 1_000_000
	maxPositions   = 20_000_000 // frames × particles of generated data
	maxWindowSteps = 2_000_000  // steps × particles in one trajectory
)

func positive[T int | float64](key string, values ...T) error {
	if i := slices.IndexFunc(values, func(x T) bool { return x <= 0 }); i >= 0 {
		return fmt.Errorf("%s must be positive, not %v", key, values[i])
	}
	return nil
}

func notNegative(key string, value float64) error {
	if value < 0 {
		return fmt.Errorf("%s must be zero or more, not %v", key, value)
	}
	return nil
}

func between(key string, value, low, high int) error {
	if value < low || value > high {
		return fmt.Errorf("%s must be from %d to %d, not %d", key, low, high, value)
	}
	return nil
}

func oneOf(key, value string, choices ...string) error {
	if !slices.Contains(choices, value) {
		return fmt.Errorf("%s is %q: %s", key, value, fault.Choose(value, choices))
	}
	return nil
}

// require returns the error that format describes, unless the condition holds.
func require(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf(format, args...)
}

// check returns the first thing that is wrong with the config.
func (c *Config) check(fromFiles bool) error {
	m, design := c.MCLNN, c.Design(2)
	_, linkageErr := m.linkage()
	findsLinks, findsFixed := m.FindsLinkage()
	err := cmp.Or(
		linkageErr,
		c.Report.check(),
		between("version", c.Version, 1, Version),
		require(!c.LGNN.Enabled || !c.LGNN.Kinetic || !m.hasLinkage(), "lgnn.kinetic does not go with links or pins: remove it"),
		require(c.Name != "" && len(c.Name) <= 200, "name must have 1 to 200 characters"),
		notNegative("seed", float64(c.Seed)),
		require(!m.LearnBonds || m.Bonds == nil, "mclnn.bonds and mclnn.learn_bonds exclude each other: remove one"),
		positive("mclnn.channels", m.Channels),
		oneOf("mclnn.external", m.External, "none", "uniform", "harmonic", "network"),
		require(len(c.Enabled()) > 0, "every model is switched off: set enabled = true for one"),
		c.checkLearners(max(c.System.Len(), 2)),
		notNegative("mclnn.target_loss", m.TargetLoss),
		oneOf("mclnn.engine", m.Engine, "auto", "fused", "graph", "tape"),
		oneOf("mclnn.coupling", m.Coupling, "none", "mass", "charge"),
		require(fromFiles || m.Topology == "", "mclnn.topology is for data.files: give a generated system mclnn.bonds"),
		require(fromFiles || m.Coupling != "charge",
			`mclnn.coupling is "charge", but generated particles have none: give them types`),
		require(m.Engine != "fused" || (design.PairsOnly() && !findsLinks && !findsFixed),
			`mclnn.engine is "fused", which runs only pair potentials: use "auto"`),
	)
	switch {
	case err != nil:
		return err
	case fromFiles:
		return c.checkFiles()
	}
	return c.checkGenerated()
}

func (c *Config) checkFiles() error {
	d := c.Data
	unitsErr := data.Units(d.Units).Check()
	return cmp.Or(
		require(len(d.Files) > 0, "data.files is empty: name a trajectory file"),
		require(!c.Fits() || c.MCLNN.Keep == KeepTraining,
			"a fit to files keeps the weights with the best training loss, since the held-out data give its verdict: remove mclnn.keep"),
		notNegative("data.interval", d.Interval),
		positive("data.masses", slices.Collect(maps.Values(d.Masses))...),
		positive("data.box", d.Box...),
		require(len(d.Box) != 1 && len(d.Box) <= 3, "data.box must list two or three edges"),
		require(unitsErr == nil, "data.units: %w", unitsErr),
		between("data.stride", d.Stride, 0, 1000),
		require(d.Points == 0 || d.Points >= 3, "data.points must be at least 3, or 0 to choose from the data"),
		notNegative("data.trajectories", float64(d.Trajectories)),
		notNegative("data.energy_weight", d.EnergyWeight),
		require(d.Forces || d.EnergyWeight == 1, "data.energy_weight applies only to a fit to forces: add --forces, or remove it"),
		oneOf("data.motion", d.Motion, "newtonian", "thermostat", "langevin", "brownian"),
		require((d.Motion == "newtonian" && !d.Forces) || (c.Fits() && len(c.Enabled()) == 1),
			"baselines and the loss on accelerations need Newtonian motion: "+
				"with data.motion or data.forces, train only MCLNN, with its default loss"),
	)
}

func (c *Config) checkLearners(particles int) error {
	for _, kind := range Kinds {
		l := *c.Learner(kind)
		design := c.BaselineDesign(kind, &data.System{Masses: make([]float64, min(particles, maxParticles))}, 3)
		switch {
		case kind == model.MCLNN:
			design = c.Design(particles)
		case !l.Enabled:
			design.Particles = 2 // the system's size is no concern of a model that is off
		}
		if kind == model.MCLNN && c.FromFiles() && l.Epochs == 0 && l.Schedule == Constant {
			l.Epochs = 1 // 0 is allowed here: the fit chooses the epochs
		}
		if err := l.check(string(kind), design); err != nil {
			return err
		}
	}
	return nil
}

func (l Learner) check(table string, design model.Design) error {
	if err := design.Check(); err != nil {
		return fmt.Errorf("%s.%w", table, err)
	}
	optimizers := []string{BFGS, Adam}
	if design.Kind == model.MCLNN {
		optimizers = append(optimizers, GaussNewton)
	}
	return cmp.Or(
		oneOf(table+".loss", l.Loss, TrajectoryLoss, AccelerationLoss),
		oneOf(table+".optimizer", l.Optimizer, optimizers...),
		require(l.Optimizer != GaussNewton || l.Loss == TrajectoryLoss,
			`%s.optimizer is "gauss_newton", which trains on trajectories: use "bfgs" for accelerations`, table),
		between(table+".samples", l.Samples, 0, maxSamples),
		positive(table+".lr", l.LR),
		oneOf(table+".lr_schedule", l.Schedule, Constant, Cosine),
		between(table+".batch_size", l.Batch, 0, maxSamples),
		require(l.Schedule == Constant || l.Epochs > 0, "%s.lr_schedule needs to know the end: give %[1]s.epochs", table),
		require(l.Batch == 0 || l.Loss == AccelerationLoss, `%s.batch_size counts samples, which only loss = "acceleration" has: remove it`, table),
		notNegative(table+".weight_decay", l.WeightDecay),
		require(l.WeightDecay*l.LR < 1, "%s.weight_decay times lr must be under 1: lower it", table),
		between(table+".epochs", l.Epochs, 1, maxEpochs),
		notNegative(table+".stop_loss", l.StopLoss),
		notNegative(table+".patience", float64(l.Patience)),
		oneOf(table+".keep", l.Keep, KeepValidation, KeepTraining, KeepLast),
		require(l.Optimizer != GaussNewton || l.Keep != KeepValidation,
			`%s.keep is "validation", but "gauss_newton" keeps its last weights: remove it, or use "bfgs"`, table),
	)
}

func (c *Config) checkGenerated() error {
	err := cmp.Or(
		c.System.check(),
		c.checkSampling(),
		require(!c.OriginalLNN.Enabled || c.OriginalLNN.Hidden[0] >= 3*c.System.Len(),
			"original_lnn has %d units in its first layer, and its mass matrix is singular with fewer than the system's "+
				"%d coordinates: set original_lnn.width = %d", c.OriginalLNN.Hidden[0], 3*c.System.Len(), 6*c.System.Len()),
		between("evaluation.frames", c.Evaluation.Frames, 2, 100_000),
		between("evaluation.starts", c.Evaluation.Starts, 1, 1000),
		between("evaluation.reserved_frames", c.Evaluation.Reserved, 0, 100_000*1000),
		c.checkSizes(),
		between("data.substeps", c.Data.Substeps, 1, 1000),
		checkBonds("mclnn.bonds", c.MCLNN.Bonds, c.System.Len()),
	)
	if err != nil {
		return err
	}
	return c.checkLarger()
}

func (s System) check() error {
	return cmp.Or(
		s.Start.check("system", s.LightSpeed),
		s.checkLaw(),
		require(s.hasNamedLaw() || (s.K == 1 && s.R0 == 1 && s.G == 1),
			"system.k, r0 or G is set to no effect: give the formula's constants in [system.constants] alone"),
		positive("system.k", s.K),
		notNegative("system.r0", s.R0),
		positive("system.G", s.G),
		notNegative("system.light_speed", s.LightSpeed),
		notNegative("system.drag", s.Drag),
		notNegative("system.cubic_drag", s.CubicDrag),
		require(len(s.Field) <= 3 && len(s.Trap) <= 3,
			"system.field and system.trap have at most three entries, one an axis"),
	)
}

// checkSampling checks the keys that say which trajectories to generate.
func (c *Config) checkSampling() error {
	d, n := c.Data, c.System.Len()
	bonded := c.System.Bonds != nil || c.MCLNN.Bonds != nil || c.MCLNN.LearnBonds || !c.System.Linkage().IsZero()
	perTrajectory := float64(d.Points) * float64(n) // positions
	return cmp.Or(
		positive("data.dt", d.Dt),
		positive("data.stride", d.Stride),
		between("data.points", d.Points, 2, maxPositions),
		positive("data.trajectories", d.Trajectories),
		notNegative("data.validation_trajectories", float64(d.Validation)),
		require(d.Seed == nil || *d.Seed >= 0, "data.seed must be zero or more"),
		notNegative("data.jitter", d.Jitter),
		require(d.Jitter == 0 || !c.System.IsRandom(), "data.jitter varies a given start, but these are random: remove it"),
		notNegative("data.noise", d.Noise),
		between("data.pieces", d.Pieces, 0, 10_000),
		require(d.Pieces <= 1 || ((d.Jitter > 0 || c.System.IsRandom()) && d.DropParticles == 0),
			"data.pieces needs a positive data.jitter or random starts, and no data.drop_particles"),
		between("data.drop_particles", d.DropParticles, 0, max(n-2, 0)),
		require(d.DropParticles == 0 || ((d.Jitter > 0 || c.System.IsRandom()) && !bonded),
			"data.drop_particles needs a positive data.jitter or random starts, and no bonds, links or pins"),
		require(float64(d.Trajectories+d.Validation)*perTrajectory <= maxPositions,
			"data.trajectories × data.points × particles is over the limit of %d positions, "+
				"validation included: use fewer", maxPositions),
		require(float64(d.Stride)*perTrajectory <= maxWindowSteps,
			"data.stride × data.points × particles is over the limit of %d: use shorter trajectories", maxWindowSteps),
	)
}

// checkLarger checks the larger_system table, if there is one.
func (c *Config) checkLarger() error {
	s, l := c.System, c.Larger
	if reflect.ValueOf(l).IsZero() {
		return nil
	}
	isNew := func(name string) bool { return !slices.Contains(s.Types, name) }
	return cmp.Or(
		require(l.Len() > 0,
			"larger_system.positions is missing: give it with the velocities, or particles, or remove the table"),
		require(!slices.ContainsFunc(l.Types, isNew), "larger_system.types may hold only those of system.types"),
		require(l.Mass != nil || len(s.Mass) == 1,
			"larger_system.mass is missing: give one for all, or one each"),
		require((l.Bonds == nil) == (s.Bonds == nil),
			"larger_system.bonds must be given if system.bonds is, and only then"),
		require(l.Linkage().IsZero() == s.Linkage().IsZero(),
			"larger_system needs links or fixed particles if the system has them, and only then"),
		c.LargerStart().check("larger_system", s.LightSpeed),
	)
}
