package sites

import (
	"sync"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// linkConstraint is the function of its arm that a rigid link keeps constant.
func linkConstraint(arm graph.Expr) graph.Expr { return arm.Square().Sum().Scale(0.5) }

// linkProgram computes linkConstraint, its gradient and its Hessian, in 1, 3 and 9 rows.
var linkProgram = sync.OnceValue(func() *lanes.Program {
	weights := symbolic.NewWeights()
	arm := weights.Graph().Input(3, 1)
	value := linkConstraint(graph.Expr(arm))
	gradient := pullback(value, value.Fill(1), arm)[0]
	unit := weights.Graph().Input(3, 1)
	return lanes.Compile(lanes.Function{
		Weights: weights, Inputs: []symbolic.Node{arm}, Outputs: []symbolic.Node{symbolic.Node(value), gradient},
		Unit: unit, Swept: pullback(graph.Expr(gradient), graph.Expr(unit), arm),
	})
})

// constraints returns c(q) of the law's links and pins, for the graph of a whole system. It is nil if there are none.
func (l *Law) constraints(system *data.System) func(q graph.Expr) graph.Expr {
	if l.Linkage.IsZero() {
		return nil
	}
	return func(q graph.Expr) graph.Expr {
		links, fixed, err := l.Linkage.In(system)
		if err != nil {
			symbolic.Fail("%w", err)
		}
		var rows []graph.Expr
		if links != nil {
			s := &whole{law: l, system: system, quantities: map[quantity]graph.Expr{position: q}}
			term := &Term{Kind: Pair}
			for _, link := range l.Linkage.Links {
				term.Listed = append(term.Listed, link[:])
			}
			arms := s.gather(term, port{position, 0, 1}, s.listedSites(term))
			rows = append(rows, linkConstraint(arms).Reshape(len(links)))
		}
		for _, i := range fixed {
			rows = append(rows, q.Slice(3*i, 3*i+3))
		}
		return rows[0].Stack(rows[1:]...)
	}
}
