// Package symbolic builds Gorgonia expression graphs that stay correct when
// they are large and when derivatives nest.
//
// Every node is a float64 matrix. A Node pairs a Gorgonia node with what a
// compiler needs to know about it. Building panics with an Error on a shape
// mismatch; Catch turns that back into an error at the edge of the API.
package symbolic

import (
	"encoding/binary"
	"fmt"
	"math"

	"gorgonia.org/gorgonia"

	// Older releases of this dependency of Gorgonia panic at start-up.
	_ "go4.org/unsafe/assume-no-moving-gc"
)

// A Graph holds nodes, each distinct expression once.
type Graph struct {
	expr   *gorgonia.ExprGraph
	nodes  map[*gorgonia.Node]*Node
	known  map[string]*Node // by exact structure
	hashes map[uint32]bool  // Gorgonia's hashes that are taken
	serial uint32
	// failure is the error of the last custom op on a tape. TapeMachine hides it
	// from errors.Is.
	failure error
}

// A Node is a matrix-valued expression.
type Node struct {
	Graph      *Graph
	ID         int // greater than the IDs of Args
	Kind       Kind
	Args       []*Node
	Rows, Cols int
	Value      float64 // of a Fill
	Op         Op      // of a Custom

	expr *gorgonia.Node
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
	return &Graph{
		expr: gorgonia.NewGraph(), nodes: map[*gorgonia.Node]*Node{},
		known: map[string]*Node{}, hashes: map[uint32]bool{},
	}
}

// Size returns the number of elements.
func (n *Node) Size() int { return n.Rows * n.Cols }

// Is reports whether every element is known to equal value.
func (n *Node) Is(value float64) bool { return n.Kind == Fill && n.Value == value }

// Input returns a new matrix whose value is given when the graph runs.
func (g *Graph) Input(rows, cols int) *Node {
	return g.add(&Node{Kind: Input, Rows: rows, Cols: cols})
}

// Fill returns the matrix whose elements all equal value.
func (g *Graph) Fill(rows, cols int, value float64) *Node {
	return g.intern(&Node{Kind: Fill, Rows: rows, Cols: cols, Value: value})
}

// intern returns the node that equals n, adding n if there is none.
func (g *Graph) intern(n *Node) *Node {
	key := binary.AppendUvarint([]byte{byte(n.Kind), byte(len(n.Args))}, math.Float64bits(n.Value))
	key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(n.Rows)), uint64(n.Cols))
	for _, arg := range n.Args {
		if arg.Graph != g {
			Fail("an expression mixes nodes of two graphs")
		}
		key = binary.AppendUvarint(key, uint64(arg.ID))
	}
	if n.Op != nil {
		key = append(key, n.Op.String()...)
	}
	if g.known[string(key)] == nil {
		g.known[string(key)] = g.add(n)
	}
	return g.known[string(key)]
}

// add gives n its Gorgonia node. Gorgonia takes two nodes with the same 32-bit
// hash for one, whatever their children, so each node carries a serial number,
// which is raised until its hash is free.
func (g *Graph) add(n *Node) *Node {
	if n.Rows < 1 || n.Cols < 1 {
		Fail("a %d×%d matrix is empty", n.Rows, n.Cols)
	}
	n.Graph, n.ID = g, len(g.nodes)
	for n.expr == nil || g.hashes[n.expr.Hashcode()] {
		g.serial++
		if len(n.Args) == 0 {
			n.expr = gorgonia.NewMatrix(g.expr, gorgonia.Float64, gorgonia.WithShape(n.Rows, n.Cols), gorgonia.WithName(fmt.Sprint("x", g.serial)))
			continue
		}
		var err error
		if n.expr, err = gorgonia.ApplyOp(nodeOp{n, g.serial}, exprs(n.Args)...); err != nil {
			Fail("gorgonia: %w", err)
		}
	}
	g.hashes[n.expr.Hashcode()], g.nodes[n.expr] = true, n
	return n
}

func exprs(nodes []*Node) gorgonia.Nodes {
	converted := make(gorgonia.Nodes, len(nodes))
	for i, n := range nodes {
		converted[i] = n.expr
	}
	return converted
}
