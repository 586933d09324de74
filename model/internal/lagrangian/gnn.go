package lagrangian

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// gnn is a plain graph network. It passes messages as LGNN does, but from displacements and
// velocities, and reads each node's acceleration straight off them.
type gnn struct {
	messenger
	node, edge, acceleration *curve.Network
}

// AddGNN adds a plain graph network.
func (l *List) AddGNN(shape Messages) {
	t, size := gnn{messenger: l.messenger(shape)}, shape.Features
	t.node, t.edge = l.innerNetwork("node", l.types()+t.axes, size), l.innerNetwork("edge", t.axes+1, size)
	t.toNode = l.innerNetwork("node_update", 2*size, size)
	if shape.Rounds > 1 { // nothing reads the edges after the last round
		t.toEdge = l.innerNetwork("edge_update", size, size)
	}
	t.acceleration = l.AddNetwork("acceleration", size, t.axes)
	l.addBaseline(t)
}

func (t gnn) Traits() Traits {
	return Traits{Name: "a graph network of accelerations", Features: Networks | Energyless, MaxParticles: t.mostParticles()}
}

func (t gnn) OfNodes(g Wiring, w *graph.Weights) graph.Expr {
	nodes := t.node.Apply(g.Types.Stack(t.velocities(g.Velocities)), w)
	var edges [2]graph.Expr // as each end sees them
	for end, sign := range []float64{1, -1} {
		displacements := t.along(g.arms()).Scale(sign / t.units.Length)
		edges[end] = t.edge.Apply(displacements.Stack(t.lengths(g.arms())), w)
	}
	nodes = t.updatedNodes(g, nodes, edges, w)
	for range t.Rounds - 1 {
		update := t.edgeUpdate(g, nodes, w)
		edges = [2]graph.Expr{edges[0].Add(update), edges[1].Add(update)}
		nodes = t.updatedNodes(g, nodes, edges, w)
	}
	return t.accelerations(t.acceleration.Apply(nodes, w))
}

func (t gnn) Complete(l graph.Lagrangian, system *data.System) graph.Lagrangian {
	return withAccelerations(l, system, func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return byParticle(t.OfNodes(t.wire(system, q, v), w), system.Len())
	})
}
