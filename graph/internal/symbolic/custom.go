package symbolic

import (
	"strconv"

	"github.com/mclnn-go/mclnn/graph/internal/kernel"
)

// An Op is an operation that Gorgonia lacks, or gets wrong for some shapes.
type Op interface {
	// String names the op. Ops with equal names must do the same.
	String() string
	// Run computes node n into dst, which overlaps no argument.
	Run(n *Node, dst []float64, args [][]float64) error
	// Pullback returns the share of n's adjoint that goes to argument arg.
	Pullback(n *Node, arg int, adjoint *Node) *Node
}

// A LinearOp is linear in its one argument.
type LinearOp interface {
	Op
	// OnFill returns the fill that a fill of ones turns into, if it is a fill.
	OnFill(arg *Node) (value float64, ok bool)
}

// ApplyCustom returns the rows×cols result of op on args.
func ApplyCustom(op Op, rows, cols int, args ...*Node) *Node {
	first := args[0]
	if linear, ok := op.(LinearOp); ok && first.Kind == Fill {
		if value, ok := linear.OnFill(first); ok || first.Is(0) {
			return first.Graph.Fill(rows, cols, value*first.Value)
		}
	}
	return first.Graph.intern(&Node{Kind: Custom, Op: op, Args: args, Rows: rows, Cols: cols})
}

// A View has the elements of its argument, in the same order.
type View struct{ role string }

// Reshape returns x as a rows×cols matrix.
func Reshape(x *Node, rows, cols int) *Node {
	if rows*cols != x.Size() {
		Fail("cannot reshape a %d×%d matrix to %d×%d", x.Rows, x.Cols, rows, cols)
	}
	if rows == x.Rows {
		return x
	}
	return ApplyCustom(View{}, rows, cols, x)
}

// Variable returns a node that equals x, to differentiate by. Uses of x itself
// do not count towards that derivative. Equal roles give the same node.
func Variable(x *Node, role string) *Node {
	return x.Graph.intern(&Node{Kind: Custom, Op: View{role}, Args: []*Node{x}, Rows: x.Rows, Cols: x.Cols})
}

// NewVariable is Variable with a role that nothing else has.
func NewVariable(x *Node) *Node { return Variable(x, strconv.Itoa(len(x.Graph.nodes))) }

func (v View) String() string { return "view " + v.role }

// OnFill implements LinearOp.
func (View) OnFill(*Node) (float64, bool) { return 1, true }

// Run implements Op.
func (View) Run(_ *Node, dst []float64, args [][]float64) error {
	copy(dst, args[0])
	return nil
}

// Pullback implements Op.
func (View) Pullback(n *Node, _ int, adjoint *Node) *Node {
	return Reshape(adjoint, n.Args[0].Rows, n.Args[0].Cols)
}

type spread struct{}

// Spread repeats the one column of x.
func Spread(x *Node, cols int) *Node {
	if x.Cols == cols {
		return x
	}
	if x.Cols != 1 {
		Fail("cannot spread %d columns over %d", x.Cols, cols)
	}
	return ApplyCustom(spread{}, x.Rows, cols, x)
}

func (spread) String() string                               { return "spread" }
func (spread) OnFill(*Node) (float64, bool)                 { return 1, true }
func (spread) Pullback(_ *Node, _ int, adjoint *Node) *Node { return Total(adjoint) }

func (spread) Run(n *Node, dst []float64, args [][]float64) error {
	for i, x := range args[0] {
		kernel.Fill(dst[i*n.Cols:(i+1)*n.Cols], x)
	}
	return nil
}

type total struct{}

// Total adds up the columns of x.
func Total(x *Node) *Node {
	if x.Cols == 1 {
		return x
	}
	return ApplyCustom(total{}, x.Rows, 1, x)
}

func (total) String() string                               { return "total" }
func (total) OnFill(arg *Node) (float64, bool)             { return float64(arg.Cols), true }
func (total) Pullback(n *Node, _ int, adjoint *Node) *Node { return Spread(adjoint, n.Args[0].Cols) }

func (total) Run(n *Node, dst []float64, args [][]float64) error {
	cols := n.Args[0].Cols
	for i := range dst {
		dst[i] = kernel.Sum(args[0][i*cols : (i+1)*cols])
	}
	return nil
}
