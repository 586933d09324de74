package symbolic

import "gorgonia.org/gorgonia"

// A Node is a node of a Graph's ExprGraph. Equal expressions are equal Nodes.
type Node struct {
	graph *Graph
	expr  *gorgonia.Node
}

// A Shape is the size of a matrix.
type Shape struct{ Rows, Cols int }

// Size returns the number of elements.
func (s Shape) Size() int { return s.Rows * s.Cols }

func (s Shape) mustHoldElements() {
	if s.Rows < 1 || s.Cols < 1 {
		Fail("a %d×%d matrix is empty", s.Rows, s.Cols)
	}
}

// Graph returns the graph that holds the node.
func (n Node) Graph() *Graph { return n.graph }

// ID numbers the node. It is greater than the IDs of the Args.
func (n Node) ID() int { return int(n.expr.ID()) }

// Args returns the node's children.
func (n Node) Args() []Node {
	children := Children(n.graph.expr, n.expr)
	args := make([]Node, len(children))
	for i, child := range children {
		args[i] = Node{n.graph, child}
	}
	return args
}

// Children returns the operands of a node of any ExprGraph, in order.
func Children(g *gorgonia.ExprGraph, n *gorgonia.Node) gorgonia.Nodes {
	var children gorgonia.Nodes
	for from := g.From(n.ID()); from.Next(); {
		children = append(children, from.Node().(*gorgonia.Node))
	}
	return children
}

// Shape returns the size of the node's matrix.
func (n Node) Shape() Shape {
	shape := n.expr.Shape()
	return Shape{shape[0], shape[1]}
}

// Rows returns the number of rows.
func (n Node) Rows() int { return n.Shape().Rows }

// Cols returns the number of columns.
func (n Node) Cols() int { return n.Shape().Cols }

// Size returns the number of elements.
func (n Node) Size() int { return n.expr.DataSize() }

// operation returns the node's op. An input has none, and gets the zero one.
func (n Node) operation() operation {
	op, _ := n.expr.Op().(operation)
	return op
}

// Kind returns what the node does.
func (n Node) Kind() Kind { return n.operation().kind }

// Op returns the op of a Custom node, and otherwise nil.
func (n Node) Op() Op { return n.operation().custom }

// Value returns the value of a Fill.
func (n Node) Value() float64 { return n.operation().value }

// Is reports whether every element is known to equal value.
func (n Node) Is(value float64) bool { return n.Kind() == Fill && n.Value() == value }

// Fill returns the constant value in the shape of n.
func (n Node) Fill(value float64) Node {
	shape := n.Shape()
	return n.graph.Fill(shape.Rows, shape.Cols, value)
}

func exprs(nodes []Node) gorgonia.Nodes {
	converted := make(gorgonia.Nodes, len(nodes))
	for i, n := range nodes {
		converted[i] = n.expr
	}
	return converted
}
