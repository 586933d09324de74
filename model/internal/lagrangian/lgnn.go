package lagrangian

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// lgnn is the potential energy of the Lagrangian graph neural network of Bhattoo, Ranu and Krishnan.
// Its kinetic energy and any drag are terms of their own.
type lgnn struct {
	messenger
	node, edge, edgeEnergy *curve.Network
	// nodeEnergy is nil without a Field.
	nodeEnergy *curve.Network
}

// AddLGNN adds a Lagrangian graph neural network.
func (l *List) AddLGNN(shape Messages) {
	t, size := lgnn{messenger: l.messenger(shape)}, shape.Features
	t.node = l.AddLayers("node", l.types(), size)
	t.node.IsInner = true
	t.edge = l.innerNetwork("edge", 1, size)
	t.toNode, t.toEdge = l.innerNetwork("node_update", 2*size, size), l.innerNetwork("edge_update", size, size)
	t.edgeEnergy = l.AddNetwork("edge_energy", size, 1)
	if shape.Field {
		t.nodeEnergy = l.AddNetwork("node_energy", size+t.axes, 1)
	}
	l.addBaseline(t)
}

func (t lgnn) Traits() Traits {
	traits := Traits{Name: "a graph network of energies", Conserves: allQuantities, Features: Networks, MaxParticles: t.mostParticles()}
	if t.Field {
		traits.Conserves = Energy
	}
	return traits
}

func (t lgnn) OfNodes(g Wiring, w *graph.Weights) graph.Expr {
	ofTypes := t.node.Apply(g.Types, w)
	nodes, edges := ofTypes, t.edge.Apply(t.lengths(g.arms()), w)
	for range t.Rounds {
		nodes = t.updatedNodes(g, nodes, [2]graph.Expr{edges, edges}, w)
		edges = edges.Add(t.edgeUpdate(g, nodes, w))
	}
	energies := g.IntoEnd(0, t.edgeEnergy.Apply(edges, w))
	if t.Field {
		perMass := t.nodeEnergy.Apply(ofTypes.Stack(t.positions(g.Positions)), w)
		energies = energies.Add(perMass.Mul(g.Masses).Scale(1 / t.units.Mass))
	}
	return energies.Scale(t.units.Energy)
}

func (t lgnn) Complete(l graph.Lagrangian, system *data.System) graph.Lagrangian {
	kinetic := l.Value
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		potential := t.OfNodes(t.wire(system, q, v), w).Reshape(system.Len()).Sum()
		return kinetic(q, v, w).Sub(potential)
	}
	return l
}
