package lagrangian

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// This file has what the graph networks share. Their nodes are the particles. Their edges
// are the bonds and the links, or all pairs if there are none of those.

// Messages is the shape of a graph network.
type Messages struct {
	// Features is how many numbers a node or an edge carries.
	Features int `json:"features"`
	// Rounds is how often messages are passed. All rounds share their weights.
	Rounds int `json:"rounds"`
	// Field gives LGNN an energy of each node's position.
	Field bool `json:"field,omitempty"`
}

const (
	mostFeatures, mostRounds = 1024, 16
	// mostWiredParticles bounds a graph of all pairs.
	mostWiredParticles = 500
)

// Check refuses a shape that is out of range.
func (m Messages) Check() error {
	switch {
	case m.Features < 1 || m.Features > mostFeatures:
		return fault.Input("features: give from 1 to %d", mostFeatures)
	case m.Rounds < 1 || m.Rounds > mostRounds:
		return fault.Input("rounds: give from 1 to %d", mostRounds)
	}
	return nil
}

// A Wiring is a system as a graph network sees it. A matrix has a column for each node, or for each edge.
type Wiring struct {
	// These are of the nodes. Types has a row for each type, which is 1 for its nodes and else 0.
	Positions, Velocities, Types, Masses graph.Expr
	// AtEnd gives each edge the column of its first or second node, and IntoEnd adds each edge's column to that node.
	AtEnd, IntoEnd func(end int, x graph.Expr) graph.Expr
}

// arms returns the vector to each edge's first node from its second.
func (g Wiring) arms() graph.Expr { return g.AtEnd(0, g.Positions).Sub(g.AtEnd(1, g.Positions)) }

// A GraphNetwork is a baseline that runs on any number of particles.
type GraphNetwork interface {
	Baseline
	// OfNodes returns each node's share of the potential energy, or its acceleration if the network is Energyless.
	OfNodes(g Wiring, w *graph.Weights) graph.Expr
}

// A messenger passes messages along the edges.
type messenger struct {
	siteless
	frame
	Messages
	setting        *Setting
	toNode, toEdge *curve.Network
}

func (l *List) messenger(shape Messages) messenger {
	return messenger{frame: l.frame(), Messages: shape, setting: &l.Setting}
}

// innerNetwork adds one whose output goes to another.
func (l *List) innerNetwork(name string, inputs, outputs int) *curve.Network {
	n := l.AddNetwork(name, inputs, outputs)
	n.IsInner = true
	return n
}

// updatedNodes lets each node add a network of each of its edges, and of the neighbour there. The edges are as each end sees them.
func (m messenger) updatedNodes(g Wiring, nodes graph.Expr, edges [2]graph.Expr, w *graph.Weights) graph.Expr {
	updated := nodes
	for end, edge := range edges {
		message := m.toNode.Apply(g.AtEnd(1-end, nodes).Stack(edge), w)
		updated = updated.Add(g.IntoEnd(end, message))
	}
	return updated
}

// edgeUpdate returns what each edge adds: a network of the product of its nodes.
func (m messenger) edgeUpdate(g Wiring, nodes graph.Expr, w *graph.Weights) graph.Expr {
	return m.toEdge.Apply(g.AtEnd(0, nodes).Mul(g.AtEnd(1, nodes)), w)
}

func (m messenger) lengths(arms graph.Expr) graph.Expr {
	return arms.Square().Sum().Sqrt().Scale(1 / m.units.Length)
}

func (m messenger) mostParticles() int {
	if m.setting.Linkage.Links != nil {
		return 0
	}
	return mostWiredParticles
}

// edgesOf lists those of a system that the model has accepted.
func (m messenger) edgesOf(system *data.System) [][2]int {
	links, _, _ := m.setting.Linkage.In(system)
	edges := slices.Concat(m.setting.Pairing.Bonds, links)
	if edges == nil {
		for _, pair := range (data.Pairing{}).All(system) {
			edges = append(edges, [2]int{pair.I, pair.J})
		}
	}
	return edges
}

// wire returns the wiring of a batch of states. Its columns go through the batch for one node, or edge, after another.
func (m messenger) wire(system *data.System, q, v graph.Expr) Wiring {
	n, edges, types := system.Len(), m.edgesOf(system), m.setting.Pairing.Types
	ofNodes := func(rows int, value func(row, node int) float64) graph.Expr {
		return q.Row(0).Fill(1).Mix(rows*n, func(add entries) {
			for i := range rows * n {
				add(i, 0, value(i/n, i%n))
			}
		}).Reshape(rows)
	}
	isOfType := func(row, node int) float64 {
		if types == nil || types[row] == system.Types[node] {
			return 1
		}
		return 0
	}
	eachEnd := func(end, rows int, visit func(ofEdge, ofNode int)) {
		for row := range rows {
			for k, edge := range edges {
				visit(row*len(edges)+k, row*n+edge[end])
			}
		}
	}
	return Wiring{
		Positions: byNode(q), Velocities: byNode(v), Types: ofNodes(max(len(types), 1), isOfType),
		Masses: ofNodes(1, func(_, node int) float64 { return system.Masses[node] }),
		AtEnd: func(end int, x graph.Expr) graph.Expr {
			return x.Reshape(x.Rows()*n).Mix(x.Rows()*len(edges), func(add entries) {
				eachEnd(end, x.Rows(), func(ofEdge, ofNode int) { add(ofEdge, ofNode, 1) })
			}).Reshape(x.Rows())
		},
		IntoEnd: func(end int, x graph.Expr) graph.Expr {
			return x.Reshape(x.Rows()*len(edges)).Mix(x.Rows()*n, func(add entries) {
				eachEnd(end, x.Rows(), func(ofEdge, ofNode int) { add(ofNode, ofEdge, 1) })
			}).Reshape(x.Rows())
		},
	}
}

// byNode turns three rows for each particle into three rows with columns for each.
func byNode(vectors graph.Expr) graph.Expr {
	n := vectors.Rows() / 3
	return vectors.Mix(3*n, func(add entries) {
		for i := range 3 * n {
			add(i%3*n+i/3, i, 1)
		}
	}).Reshape(3)
}

// byParticle is the inverse of byNode, for n particles.
func byParticle(vectors graph.Expr, n int) graph.Expr {
	return vectors.Reshape(3*n).Mix(3*n, func(add entries) {
		for i := range 3 * n {
			add(i, i%3*n+i/3, 1)
		}
	})
}
