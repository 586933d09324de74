package model

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A baseline is a network of a whole system. It has no sites, and so is always one plain graph.
type baseline interface {
	term
	// complete adds the network to the Lagrangian that the system's particles would have without it.
	complete(free graph.Lagrangian, system *data.System) graph.Lagrangian
}

// siteless is embedded in a term that adds nothing to the law of sites.
type siteless struct{}

func (siteless) addTo(*sites.Law) {}

// wholeNetwork is what the baselines share.
type wholeNetwork struct {
	siteless
	unplotted
	network *network
	units   Scales
}

// positions returns q on the network's scale.
func (t wholeNetwork) positions(q graph.Expr) graph.Expr {
	if t.units.Centre != [3]float64{} {
		centre := q.Row(0).Fill(1).Mix(q.Rows(), func(add func(to, from int, c float64)) {
			for row := range q.Rows() {
				add(row, 0, t.units.Centre[row%3])
			}
		})
		q = q.Sub(centre)
	}
	return q.Scale(1 / t.units.Length)
}

// state is positions, with the velocities below.
func (t wholeNetwork) state(q, v graph.Expr) graph.Expr {
	return t.positions(q).Stack(v.Scale(1 / t.units.Speed))
}

// baselineTerm is the potential V(q) of the paper's baseline: one network of all
// coordinates, with no symmetry in space.
type baselineTerm struct{ wholeNetwork }

func newBaselineTerm(l *layout, d Design) baselineTerm {
	return baselineTerm{wholeNetwork{network: l.addNetwork("potential", 3*d.Particles), units: d.units()}}
}

func (baselineTerm) traits() traits {
	return traits{name: "a network of all positions", conserves: energy, numbered: true}
}

func (t baselineTerm) complete(l graph.Lagrangian, _ *data.System) graph.Lagrangian {
	kinetic := l.Value
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		potential := t.network.apply(t.positions(q), w).Scale(t.units.Energy)
		return kinetic(q, v, w).Sub(potential)
	}
	return l
}

// originalTerm is the whole of the original LNN: one network L(q, v).
type originalTerm struct{ wholeNetwork }

func newOriginalTerm(l *layout, d Design) originalTerm {
	n := l.addNetwork("lagrangian", 6*d.Particles)
	n.startsConvex = true
	return originalTerm{wholeNetwork{network: n, units: d.units()}}
}

func (originalTerm) traits() traits {
	return traits{name: "a network of all positions and velocities", conserves: energy, numbered: true}
}

func (t originalTerm) complete(l graph.Lagrangian, _ *data.System) graph.Lagrangian {
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return t.network.apply(t.state(q, v), w).Scale(t.units.Energy)
	}
	l.Block = 0 // the network couples all velocities
	return l
}

// neuralODETerm is a network from the state to the accelerations. It knows no physics, and acts
// as a force that no Lagrangian yields.
type neuralODETerm struct{ wholeNetwork }

func newNeuralODETerm(l *layout, d Design) neuralODETerm {
	n := l.addVectorNetwork("acceleration", 6*d.Particles, 3*d.Particles)
	return neuralODETerm{wholeNetwork{network: n, units: d.units()}}
}

func (neuralODETerm) traits() traits {
	return traits{name: "a network of accelerations", numbered: true}
}

func (t neuralODETerm) complete(l graph.Lagrangian, system *data.System) graph.Lagrangian {
	unit := t.units.Energy / (t.units.Mass * t.units.Length)
	l.Force = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return t.network.apply(t.state(q, v), w).Mix(q.Rows(), func(add func(to, from int, c float64)) {
			for row := range q.Rows() {
				add(row, row, system.Masses[row/3]*unit)
			}
		})
	}
	return l
}
