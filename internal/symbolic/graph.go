package symbolic

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	// Older releases of this dependency of Gorgonia panic at start-up.
	_ "go4.org/unsafe/assume-no-moving-gc"
)

// A Graph adds nodes to an ExprGraph, which keeps each distinct expression once.
// It is not safe for concurrent use.
type Graph struct {
	expr *gorgonia.ExprGraph
	// owners has the first node with each hash. Gorgonia takes two nodes with the
	// same 32-bit hash for one, so no other node with that hash may be used.
	owners map[uint32]*gorgonia.Node
	// failure is the error of the last custom op on a tape. TapeMachine hides it
	// from errors.Is.
	failure error
}

// An Error is a mistake in an expression.
type Error struct{ error }

// Fail abandons the building of a graph.
func Fail(format string, args ...any) { panic(Error{fmt.Errorf(format, args...)}) }

// Catch stores a failure to build in *err. It must be deferred.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case Error:
		*err = cause.error
	default:
		panic(cause)
	}
}

// NewGraph returns an empty graph.
func NewGraph() *Graph {
	return &Graph{expr: gorgonia.NewGraph(), owners: map[uint32]*gorgonia.Node{}}
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.expr.AllNodes()) }

// Input returns a new matrix whose value is given when the graph runs.
func (g *Graph) Input(rows, cols int) Node {
	Shape{rows, cols}.mustHoldElements()
	for {
		name := fmt.Sprint("x", g.Len())
		input := gorgonia.NewMatrix(g.expr, gorgonia.Float64, gorgonia.WithShape(rows, cols), gorgonia.WithName(name))
		if g.ownsItsHash(input) {
			return Node{g, input}
		}
	}
}

// Fill returns the matrix whose elements all equal value.
func (g *Graph) Fill(rows, cols int, value float64) Node {
	return g.add(operation{kind: Fill, shape: Shape{rows, cols}, value: value})
}

// add returns the node that applies op to args. Gorgonia hands back an earlier
// node with the same hash, which is nearly always the same expression. If it is
// not, the op is salted until its hash is free.
func (g *Graph) add(op operation, args ...Node) Node {
	op.shape.mustHoldElements()
	if slices.ContainsFunc(args, func(arg Node) bool { return arg.graph != g }) {
		Fail("an expression mixes nodes of two graphs")
	}
	op.graph, op.arity = g, len(args)
	for ; ; op.salt++ {
		n := Node{g, gorgonia.NewUniqueNode(
			gorgonia.In(g.expr), gorgonia.WithType(matrixType), gorgonia.WithOp(op),
			gorgonia.WithChildren(exprs(args)), gorgonia.WithShape(op.shape.Rows, op.shape.Cols))}
		if g.ownsItsHash(n.expr) && n.operation().equals(op) && slices.Equal(n.Args(), args) {
			return n
		}
	}
}

func (g *Graph) ownsItsHash(n *gorgonia.Node) bool {
	if g.owners[n.Hashcode()] == nil {
		g.owners[n.Hashcode()] = n
	}
	return g.owners[n.Hashcode()] == n
}
