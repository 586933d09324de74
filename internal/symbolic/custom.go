package symbolic

import (
	"strconv"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A Matrix is the value of a node, row after row.
type Matrix struct {
	Shape
	Data []float64
}

// An Op is an operation that Gorgonia lacks, or gets wrong for some shapes.
type Op interface {
	// String names the op. Ops with equal names must do the same.
	String() string
	// Run computes the op into dst, which overlaps no argument.
	Run(dst Matrix, args []Matrix) error
	// Pullback returns the part of n's adjoint that goes to argument arg.
	Pullback(n Node, arg int, adjoint Node) Node
}

// A LinearOp is linear in its one argument.
type LinearOp interface {
	Op
	// OnOnes returns the value that a matrix of ones turns into, if all elements
	// of the result are equal.
	OnOnes(arg Shape) (value float64, ok bool)
}

// A HeavyOp takes long to run, and needs memory of its own for it. A rollout keeps its results for
// the way back, where it would compute any other again.
type HeavyOp interface {
	Op
	// Bound returns the op for one machine. All ops of that machine share the workspace,
	// and are bound in the order in which they run.
	Bound(workspace map[any]any) Op
}

// ApplyCustom returns the rows×cols result of op on args.
func ApplyCustom(op Op, rows, cols int, args ...Node) Node {
	first := args[0]
	if linear, ok := op.(LinearOp); ok && first.Kind() == Fill {
		if value, ok := linear.OnOnes(first.Shape()); ok || first.Is(0) {
			return first.graph.Fill(rows, cols, value*first.Value())
		}
	}
	return first.graph.add(operation{kind: Custom, custom: op, shape: Shape{rows, cols}}, args...)
}

// A View has the elements of its first argument, in the same order.
type View struct {
	role string
	// slope, if set, builds its derivative by a second argument, which the first is a function of.
	slope func() Node
}

// Reshape returns x as a rows×cols matrix.
func Reshape(x Node, rows, cols int) Node {
	if rows*cols != x.Size() {
		Fail("cannot reshape a %d×%d matrix to %d×%d", x.Rows(), x.Cols(), rows, cols)
	}
	if rows == x.Rows() {
		return x
	}
	return ApplyCustom(View{}, rows, cols, x)
}

// Variable returns a node that equals x, to differentiate by. Uses of x itself
// do not count towards that derivative. Equal roles give the same node.
func Variable(x Node, role string) Node {
	return x.graph.add(operation{kind: Custom, custom: View{role: role}, shape: x.Shape()}, x)
}

// NewVariable is Variable with a role that nothing else has.
func NewVariable(x Node) Node { return Variable(x, strconv.Itoa(x.graph.Len())) }

// WithSlope returns y, which is the named function of each element of x, with the given derivative.
// A closed form is often far shorter than what the chain rule makes of the function's steps.
func WithSlope(name string, y, x Node, slope func() Node) Node {
	return ApplyCustom(View{name, slope}, y.Rows(), y.Cols(), y, x)
}

func (v View) String() string { return "view " + v.role }

// OnOnes implements LinearOp.
func (View) OnOnes(Shape) (float64, bool) { return 1, true }

// Run implements Op.
func (View) Run(dst Matrix, args []Matrix) error {
	copy(dst.Data, args[0].Data)
	return nil
}

// Pullback implements Op.
func (v View) Pullback(n Node, arg int, adjoint Node) Node {
	switch shape := n.Args()[0].Shape(); {
	case v.slope == nil:
		return Reshape(adjoint, shape.Rows, shape.Cols)
	case arg == 0:
		return n.Fill(0)
	}
	return Apply(Mul, adjoint, v.slope())
}

type spread struct{}

// Spread repeats the one column of x.
func Spread(x Node, cols int) Node {
	shape := x.Shape()
	if shape.Cols == cols {
		return x
	}
	if shape.Cols != 1 {
		Fail("cannot spread %d columns over %d", shape.Cols, cols)
	}
	return ApplyCustom(spread{}, shape.Rows, cols, x)
}

func (spread) String() string                            { return "spread" }
func (spread) OnOnes(Shape) (float64, bool)              { return 1, true }
func (spread) Pullback(_ Node, _ int, adjoint Node) Node { return Total(adjoint) }

func (spread) Run(dst Matrix, args []Matrix) error {
	for i, x := range args[0].Data {
		kernel.Fill(dst.Data[i*dst.Cols:(i+1)*dst.Cols], x)
	}
	return nil
}

type total struct{}

// Total adds up the columns of x.
func Total(x Node) Node {
	if x.Cols() == 1 {
		return x
	}
	return ApplyCustom(total{}, x.Rows(), 1, x)
}

func (total) String() string                            { return "total" }
func (total) OnOnes(arg Shape) (float64, bool)          { return float64(arg.Cols), true }
func (total) Pullback(n Node, _ int, adjoint Node) Node { return Spread(adjoint, n.Args()[0].Cols()) }

func (total) Run(dst Matrix, args []Matrix) error {
	x := args[0]
	for i := range dst.Data {
		dst.Data[i] = kernel.Sum(x.Data[i*x.Cols : (i+1)*x.Cols])
	}
	return nil
}
