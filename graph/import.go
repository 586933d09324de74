package graph

import (
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Import turns L(q, v), written with Gorgonia's stock ops in a graph of your own,
// into a Lagrangian. Your graph is only read.
//
// value is L for one state, as a single number. q, v and weights are float64
// variables of any shape. Their elements, node after node and row after row, are the
// positions, the velocities and the trainable weights. Any other variable must have
// a value, and counts as a constant.
//
// Import takes arithmetic and powers, the functions of one element, Rectify, MaxBetween,
// MinBetween, inequalities that keep their type, matrix and vector products, Sum, Mean, Slice,
// Concat, Transpose, Reshape and broadcasts. It refuses any other op by name. Where the base of a
// fractional power is zero, its derivatives count as zero.
//
// [Backward] trains the weights with Gorgonia's solvers.
func Import(value *gorgonia.Node, q, v, weights gorgonia.Nodes) (_ Lagrangian, err error) {
	defer symbolic.Catch(&err)
	checkImport(value, q, v, weights)
	symbolic.CheckOperands(value)
	// Gorgonia's rewrite of Log(1 + x) corrupts a graph's index of its nodes. A
	// subgraph has a fresh one.
	source := value.Graph().ExactSubgraphRoots(value)
	children := map[*gorgonia.Node]gorgonia.Nodes{}
	for _, n := range source.AllNodes() {
		children[n] = symbolic.Children(source, n)
	}
	l := Lagrangian{Coordinates: countElements(q)}
	l.Value = func(positions, velocities Expr, w *Weights) Expr {
		im := importer{w: w, children: children, imported: map[*gorgonia.Node]Expr{}}
		im.bind(q, func(first, size int) Expr { return positions.Slice(first, first+size) })
		im.bind(v, func(first, size int) Expr { return velocities.Slice(first, first+size) })
		im.bind(weights, func(first, size int) Expr { return w.Matrix(first, size, 1) })
		return Expr(symbolic.Spread(im.expr(value).node(), positions.Cols()))
	}
	if _, err := analyse(l); err != nil {
		return Lagrangian{}, err
	}
	return l, nil
}

func checkImport(value *gorgonia.Node, q, v, weights gorgonia.Nodes) {
	variables := slices.Concat(q, v, weights)
	switch {
	case value == nil || value.Graph() == nil || slices.Contains(variables, nil):
		symbolic.Fail("the Lagrangian and its variables must be nodes of a graph, and not nil")
	case elementsOf(value) != 1:
		symbolic.Fail("the Lagrangian has the shape %v, but must be one number: use Sum", value.Shape())
	case len(q) == 0 || countElements(q) != countElements(v):
		symbolic.Fail("there are %d positions and %d velocities: give as many of each",
			countElements(q), countElements(v))
	}
	for i, n := range variables {
		switch {
		case !n.IsVar() || n.Graph() != value.Graph():
			symbolic.Fail("%s is no variable of the Lagrangian's graph: "+
				"make it with NewScalar, NewVector or the like", n.Name())
		case slices.Index(variables, n) < i:
			symbolic.Fail("the variable %s is listed twice: Gorgonia tells variables apart only by WithName", n.Name())
		}
	}
}

func elementsOf(n *gorgonia.Node) int { return max(n.Shape().TotalSize(), 1) }

func countElements(nodes gorgonia.Nodes) (count int) {
	for _, n := range nodes {
		count += elementsOf(n)
	}
	return count
}

// An importer rebuilds a user's nodes with the guards of package symbolic. A tensor
// of any shape becomes an Expr with a row for each element, which leaves the columns
// for the samples of a batch.
type importer struct {
	w        *Weights
	children map[*gorgonia.Node]gorgonia.Nodes
	imported map[*gorgonia.Node]Expr
}

// bind gives each variable its part of a flat list of elements.
func (im importer) bind(variables gorgonia.Nodes, part func(first, size int) Expr) {
	first := 0
	for _, n := range variables {
		im.imported[n] = part(first, elementsOf(n))
		first += elementsOf(n)
	}
}

func (im importer) expr(n *gorgonia.Node) Expr {
	if x, done := im.imported[n]; done {
		return x
	}
	if n.Dtype() != gorgonia.Float64 {
		symbolic.Fail("%s is of type %v: use Float64", n.Name(), n.Dtype())
	}
	x := im.translate(n)
	if x.Rows() != elementsOf(n) {
		symbolic.Fail("%s gives %d numbers, but Gorgonia declares the shape %v: reshape its operands",
			n.Name(), x.Rows(), n.Shape())
	}
	im.imported[n] = x
	return x
}

// constant returns the value of a leaf.
func (im importer) constant(n *gorgonia.Node) Expr {
	if n.Value() == nil {
		symbolic.Fail("%s has no value: give it one, or list it among the positions, velocities or weights", n.Name())
	}
	values := symbolic.Elements(n.Value())
	return im.number(1).Mix(len(values), func(add func(to, from int, c float64)) {
		for i, x := range values {
			add(i, 0, x)
		}
	})
}

func (im importer) number(x float64) Expr { return Expr(im.w.table().Graph().Fill(1, 1, x)) }
