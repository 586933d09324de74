package lagrangian

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// A Baseline is a network of a whole system. It has no sites, and so is always one plain graph.
type Baseline interface {
	Term
	// Complete adds the network to the Lagrangian that the system's particles would have without it.
	Complete(free graph.Lagrangian, system *data.System) graph.Lagrangian
}

// wholeNetwork is what the baselines share.
type wholeNetwork struct {
	siteless
	network *curve.Network
	units   curve.Scales
}

// wholeNetwork adds a network with so many inputs for each particle.
func (l *List) wholeNetwork(name string, inputs, outputs int) wholeNetwork {
	return wholeNetwork{network: l.AddNetwork(name, inputs*l.Particles, outputs), units: l.Scales.OrOnes()}
}

func (l *List) addBaseline(b Baseline) { l.Baseline, l.Terms = b, append(l.Terms, b) }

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

// AddWholePotential adds the paper's baseline.
func (l *List) AddWholePotential() { l.addBaseline(baselineTerm{l.wholeNetwork("potential", 3, 1)}) }

func (baselineTerm) Traits() Traits {
	return Traits{Name: "a network of all positions", Conserves: Energy, Features: Numbered | Networks}
}

func (t baselineTerm) Complete(l graph.Lagrangian, _ *data.System) graph.Lagrangian {
	kinetic := l.Value
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		potential := t.network.Apply(t.positions(q), w).Scale(t.units.Energy)
		return kinetic(q, v, w).Sub(potential)
	}
	return l
}

// originalTerm is the whole of the original LNN: one network L(q, v).
type originalTerm struct{ wholeNetwork }

// AddWholeLagrangian adds the original LNN, in place of the kinetic energy.
func (l *List) AddWholeLagrangian() {
	whole := l.wholeNetwork("lagrangian", 6, 1)
	whole.network.StartsConvex, l.Terms = true, nil
	l.addBaseline(originalTerm{whole})
}

func (originalTerm) Traits() Traits {
	return Traits{Name: "a network of all positions and velocities", Conserves: Energy, Features: Numbered | Networks}
}

func (t originalTerm) Complete(l graph.Lagrangian, _ *data.System) graph.Lagrangian {
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return t.network.Apply(t.state(q, v), w).Scale(t.units.Energy)
	}
	l.Block = 0 // the network couples all velocities
	return l
}

// neuralODETerm is a network from the state to the accelerations. It knows no physics, and acts
// as a force that no Lagrangian yields.
type neuralODETerm struct{ wholeNetwork }

// AddWholeAcceleration adds a neural ODE.
func (l *List) AddWholeAcceleration() {
	l.addBaseline(neuralODETerm{l.wholeNetwork("acceleration", 6, 3*l.Particles)})
}

func (neuralODETerm) Traits() Traits {
	return Traits{Name: "a network of accelerations", Features: Numbered | Networks}
}

func (t neuralODETerm) Complete(l graph.Lagrangian, system *data.System) graph.Lagrangian {
	unit := t.units.Energy / (t.units.Mass * t.units.Length)
	l.Force = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return t.network.Apply(t.state(q, v), w).Mix(q.Rows(), func(add func(to, from int, c float64)) {
			for row := range q.Rows() {
				add(row, row, system.Masses[row/3]*unit)
			}
		})
	}
	return l
}
