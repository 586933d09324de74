package lagrangian

import (
	"cmp"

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

// A frame puts a baseline's inputs and outputs on the networks' scale, along the axes that it takes.
type frame struct {
	units curve.Scales
	axes  int
}

func (l *List) frame() frame { return frame{l.Scales.OrOnes(), cmp.Or(l.Dimensions, 3)} }

// along returns the rows of vectors that belong to the frame's axes.
func (f frame) along(vectors graph.Expr) graph.Expr {
	if f.axes == 3 {
		return vectors
	}
	rows := vectors.Rows() / 3 * f.axes
	return vectors.Mix(rows, func(add entries) {
		for row := range rows {
			add(row, row/f.axes*3+row%f.axes, 1)
		}
	})
}

// entries lists a sparse matrix for graph.Expr.Mix.
type entries = func(to, from int, c float64)

func (f frame) positions(q graph.Expr) graph.Expr {
	if f.units.Centre != [3]float64{} {
		centre := q.Row(0).Fill(1).Mix(q.Rows(), func(add entries) {
			for row := range q.Rows() {
				add(row, 0, f.units.Centre[row%3])
			}
		})
		q = q.Sub(centre)
	}
	return f.along(q).Scale(1 / f.units.Length)
}

func (f frame) velocities(v graph.Expr) graph.Expr { return f.along(v).Scale(1 / f.units.Speed) }

// state is positions, with the velocities below.
func (f frame) state(q, v graph.Expr) graph.Expr { return f.positions(q).Stack(f.velocities(v)) }

// accelerations returns vectors of all three axes for a network's output.
func (f frame) accelerations(output graph.Expr) graph.Expr {
	unit := f.units.Energy / (f.units.Mass * f.units.Length)
	return output.Mix(output.Rows()/f.axes*3, func(add entries) {
		for row := range output.Rows() {
			add(row/f.axes*3+row%f.axes, row, unit)
		}
	})
}

// withAccelerations adds the force that gives a system's particles some accelerations.
func withAccelerations(l graph.Lagrangian, system *data.System, of func(q, v graph.Expr, w *graph.Weights) graph.Expr) graph.Lagrangian {
	l.Force = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return of(q, v, w).Mix(q.Rows(), func(add entries) {
			for row := range q.Rows() {
				add(row, row, system.Masses[row/3])
			}
		})
	}
	return l
}

// wholeNetwork is one network of all particles.
type wholeNetwork struct {
	siteless
	frame
	network *curve.Network
}

// wholeNetwork adds a network that takes so many vectors of each particle.
func (l *List) wholeNetwork(name string, vectors, outputs int) wholeNetwork {
	return wholeNetwork{frame: l.frame(), network: l.AddNetwork(name, vectors*l.frame().axes*l.Particles, outputs)}
}

func (l *List) addBaseline(b Baseline) { l.Baseline, l.Terms = b, append(l.Terms, b) }

// baselineTerm is the potential V(q) of the paper's baseline: one network of all
// coordinates, with no symmetry in space.
type baselineTerm struct{ wholeNetwork }

// AddWholePotential adds the paper's baseline.
func (l *List) AddWholePotential() { l.addBaseline(baselineTerm{l.wholeNetwork("potential", 1, 1)}) }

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
	whole := l.wholeNetwork("lagrangian", 2, 1)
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
	l.addBaseline(neuralODETerm{l.wholeNetwork("acceleration", 2, l.frame().axes*l.Particles)})
}

func (neuralODETerm) Traits() Traits {
	return Traits{Name: "a network of accelerations", Features: Numbered | Networks | Energyless}
}

func (t neuralODETerm) Complete(l graph.Lagrangian, system *data.System) graph.Lagrangian {
	return withAccelerations(l, system, func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return t.accelerations(t.network.Apply(t.state(q, v), w))
	})
}
