package config

import (
	"cmp"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// A Baseline is a model that may leave out axes along which nothing happens.
type Baseline struct {
	Learner
	// Dimensions is how many of the first axes it takes, or 0 for those of the data.
	Dimensions int `key:"dimensions"`
}

// A GraphNetwork is a baseline that passes messages.
type GraphNetwork struct {
	Baseline
	Features int `key:"features"`
	Rounds   int `key:"rounds"`
}

// LGNN is the graph network with a Lagrangian.
type LGNN struct {
	GraphNetwork
	Kinetic  bool `key:"kinetic"`
	Friction bool `key:"friction"`
	External bool `key:"external"`
}

// followers are the baselines that take their activation and their optimiser from MCLNN.
var followers = []model.Kind{model.Baseline, model.OriginalLNN, model.NeuralODE}

// setBaselines gives them their defaults. The sizes of the last three are the published ones.
func (c *Config) setBaselines(plain Learner) {
	with := func(l Learner, hidden ...int) Learner {
		l.Hidden = hidden
		return l
	}
	c.Baseline, c.OriginalLNN, c.NeuralODE = Baseline{plain, 3}, with(plain, 24, 24), Baseline{with(plain, 20, 20), 3}

	batched := plain
	batched.Optimizer, batched.Schedule, batched.Batch, batched.Patience = Adam, Cosine, 100, 0
	c.HNN.Learner = with(batched, 200, 200)
	c.HNN.Activation, c.HNN.Batch, c.HNN.Epochs = "tanh", 200, 200
	batched.LR, batched.Epochs = 0.01, 1000
	c.LGNN.GraphNetwork = GraphNetwork{Baseline{Learner: with(batched, 5, 5)}, 5, 1}
	c.LGNN.Kinetic = true
	c.GNN = GraphNetwork{Baseline{Learner: with(batched, 16, 16)}, 8, 1}
}

// deriveBaselines fills in their defaults that follow other keys.
func (s *Source) deriveBaselines(c *Config) {
	m := c.MCLNN
	for _, kind := range followers {
		b, table := c.Learner(kind), string(kind)
		if !s.gives(table + ".activation") {
			b.Activation = m.Activation
		}
		if !s.gives(table+".optimizer") && m.Optimizer != GaussNewton {
			b.Optimizer = m.Optimizer
		}
		if !s.gives(table + ".lr") {
			b.LR = m.LR
		}
	}
	for _, kind := range Kinds {
		if l := c.Learner(kind); l.Loss != AccelerationLoss && !s.gives(string(kind)+".batch_size") {
			l.Batch = 0
		}
	}
	if !s.gives("lgnn.kinetic") && m.hasLinkage() {
		c.LGNN.Kinetic = false
	}
	if !s.gives("lgnn.friction") {
		c.LGNN.Friction = m.Friction
	}
	if !s.gives("lgnn.external") {
		c.LGNN.External = m.External != "none"
	}
}

// BaselineDesign returns that of a kind of baseline, for a system that moves along so many of the first axes.
func (c *Config) BaselineDesign(kind model.Kind, system *data.System, axes int) model.Design {
	d := c.Learner(kind).Design(kind, system.Len())
	dimensions := 3
	switch kind {
	case model.Baseline:
		dimensions = c.Baseline.Dimensions
	case model.NeuralODE:
		dimensions = c.NeuralODE.Dimensions
	case model.HNN:
		dimensions = c.HNN.Dimensions
	case model.GNN:
		dimensions, d.Messages = c.GNN.Dimensions, model.Messages{Features: c.GNN.Features, Rounds: c.GNN.Rounds}
	case model.LGNN:
		d.Messages = model.Messages{Features: c.LGNN.Features, Rounds: c.LGNN.Rounds, Field: c.LGNN.External}
		d.Kinetic, d.Friction = c.LGNN.Kinetic, c.LGNN.Friction
		if c.LGNN.External { // else it sees only distances and speeds
			dimensions = c.LGNN.Dimensions
		}
	}
	if dimensions = cmp.Or(dimensions, axes); dimensions != 3 {
		d.Dimensions = dimensions
	}
	if kind.IsGraphNetwork() {
		d.Pairing.Bonds = c.MCLNN.Bonds
		if types := data.DistinctTypes(system); len(types) > 1 {
			d.Pairing.Types = types
		}
	}
	return d
}

// MovingAxes returns along how many of the first axes the generated particles move.
func (c *Config) MovingAxes() int {
	if s := c.System; c.Data.Jitter == 0 && s.Lagrangian == "" { // a formula can push along any
		return max(s.Axes(), len(s.Field))
	}
	return 3
}
