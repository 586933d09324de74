package python

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// baseline adds the function of any baseline, and returns it as a keyword of the tables.
func (p *printer) baseline() []value {
	switch network := p.Baseline.(type) {
	case nil:
		return nil
	case lagrangian.GraphNetwork:
		return []value{atom("%s=%[1]s", p.defineOfNodes(network))}
	}
	return []value{atom("%s=%[1]s", p.defineOfWhole())}
}

// defineOfWhole adds a network of all particles, and returns the name of its function.
func (p *printer) defineOfWhole() string {
	nothing := func(q, _ graph.Expr, _ *graph.Weights) graph.Expr { return q.Row(0).Fill(0) }
	whole := p.Baseline.Complete(graph.Lagrangian{Value: nothing}, &data.System{Masses: slices.Repeat([]float64{1}, p.Particles)})
	name, second, of := "whole_potential", "v", func(q, v graph.Expr, w *graph.Weights) graph.Expr { return whole.Value(q, v, w).Scale(-1) }
	switch {
	case whole.Hamiltonian != nil:
		name, second, of = "whole_hamiltonian", "p", whole.Hamiltonian.Value
	case whole.Force != nil:
		name, of = "whole_acceleration", whole.Force
	case p.ReplacesKinetic():
		name, of = "whole_lagrangian", whole.Value
	}
	p.define(fmt.Sprintf("def %s(q, %s, w):", name, second), func(f *function) graph.Expr {
		return of(f.input("q", 3*p.Particles), f.input(second, 3*p.Particles), f.graphWeights())
	})
	return name
}

// defineOfNodes does the same for a graph network, which takes the runtime's Wiring.
func (p *printer) defineOfNodes(network lagrangian.GraphNetwork) string {
	name := "node_energies"
	if p.Has(lagrangian.Energyless) {
		name = "node_accelerations"
	}
	method := func(name string) func(int, graph.Expr) graph.Expr {
		return func(end int, x graph.Expr) graph.Expr {
			return printedCall(fmt.Sprintf("g.%s(%d, %%s)", name, end)).of(x)
		}
	}
	p.define("def "+name+"(g, w):", func(f *function) graph.Expr {
		return network.OfNodes(lagrangian.Wiring{
			Positions: f.input("g.positions", 3), Velocities: f.input("g.velocities", 3),
			Types: f.input("g.types", max(len(p.Pairing.Types), 1)), Masses: f.input("g.masses", 1),
			AtEnd: method("at_end"), IntoEnd: method("into_end"),
		}, f.graphWeights())
	})
	return name
}
