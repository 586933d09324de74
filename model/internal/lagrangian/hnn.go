package lagrangian

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
)

// hnn is the Hamiltonian neural network of Greydanus, Dzamba and Yosinski: one network H(q, p).
type hnn struct {
	wholeNetwork
	isLinked bool
}

// AddHNN adds a Hamiltonian neural network.
func (l *List) AddHNN() { l.addBaseline(hnn{l.wholeNetwork("hamiltonian", 2, 1), !l.Linkage.IsZero()}) }

func (t hnn) Traits() Traits {
	traits := Traits{Name: "a network of all positions and momenta", Conserves: Energy, Features: Numbered | Networks}
	if t.isLinked { // links take a part of its flow away
		traits.Conserves, traits.Features = 0, traits.Features|Energyless
	}
	return traits
}

func (t hnn) Complete(l graph.Lagrangian, _ *data.System) graph.Lagrangian {
	energy := func(q, p graph.Expr, w *graph.Weights) graph.Expr {
		return t.network.Apply(t.state(q, p.Scale(1/t.units.Mass)), w).Scale(t.units.Energy)
	}
	acceleration := t.units.Energy / (t.units.Mass * t.units.Length)
	l.Hamiltonian = &graph.Hamiltonian{Value: energy, Time: t.units.Speed / acceleration}
	return l
}
