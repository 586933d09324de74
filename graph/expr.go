package graph

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// An Expr is a matrix-valued node of a Gorgonia graph. Arithmetic works element by
// element, and repeats an operand that has a single row or column.
type Expr symbolic.Node

func (x Expr) node() symbolic.Node { return symbolic.Node(x) }

// Rows returns the number of rows.
func (x Expr) Rows() int { return x.node().Rows() }

// Cols returns the number of columns.
func (x Expr) Cols() int { return x.node().Cols() }

// Add returns x + y.
func (x Expr) Add(y Expr) Expr { return x.combine(symbolic.Add, y) }

// Sub returns x − y.
func (x Expr) Sub(y Expr) Expr { return x.combine(symbolic.Sub, y) }

// Mul returns x times y.
func (x Expr) Mul(y Expr) Expr { return x.combine(symbolic.Mul, y) }

// Div returns x over y.
func (x Expr) Div(y Expr) Expr { return x.combine(symbolic.Div, y) }

// Scale returns cx.
func (x Expr) Scale(c float64) Expr { return x.Mul(x.Fill(c)) }

// Shift returns x + c.
func (x Expr) Shift(c float64) Expr { return x.Add(x.Fill(c)) }

// Fill returns the constant c in the shape of x.
func (x Expr) Fill(c float64) Expr { return Expr(x.node().Fill(c)) }

// Square returns x².
func (x Expr) Square() Expr { return x.apply(symbolic.Square) }

// Sqrt returns √x.
func (x Expr) Sqrt() Expr { return x.apply(symbolic.Sqrt) }

// Exp returns eˣ.
func (x Expr) Exp() Expr { return x.apply(symbolic.Exp) }

// Log returns ln x.
func (x Expr) Log() Expr { return x.apply(symbolic.Log) }

// Sin returns sin x.
func (x Expr) Sin() Expr { return x.apply(symbolic.Sin) }

// Cos returns cos x.
func (x Expr) Cos() Expr { return x.apply(symbolic.Cos) }

// Tanh returns tanh x.
func (x Expr) Tanh() Expr { return x.apply(symbolic.Tanh) }

// Softplus returns ln(1 + eˣ).
func (x Expr) Softplus() Expr { return x.apply(symbolic.Softplus) }

// Abs returns |x|.
func (x Expr) Abs() Expr { return x.apply(symbolic.Abs) }

// Sign returns −1, 0 or 1. Its derivative is zero.
func (x Expr) Sign() Expr { return x.apply(symbolic.Sign) }

// Floor returns ⌊x⌋, whose derivative counts as zero.
func (x Expr) Floor() Expr { return x.apply(symbolic.Floor) }

// MatMul returns the matrix product xy.
func (x Expr) MatMul(y Expr) Expr { return Expr(symbolic.Apply(symbolic.MatMul, x.node(), y.node())) }

// Reshape returns the elements of x, row after row, in the given number of rows.
func (x Expr) Reshape(rows int) Expr {
	return Expr(symbolic.Reshape(x.node(), rows, x.node().Size()/max(rows, 1)))
}

// Row returns row i, counted from 0.
func (x Expr) Row(i int) Expr { return x.Slice(i, i+1) }

// Slice returns the rows from up to but not including to.
func (x Expr) Slice(from, to int) Expr {
	return x.gather(max(to-from, 0), func(row int) int { return from + row })
}

// gather returns the matrix whose row i is row from(i) of x.
func (x Expr) gather(rows int, from func(row int) int) Expr {
	return Expr(symbolic.Gather(rows, x.Rows(), from).Apply(x.node()))
}

// scatter returns the matrix to whose row to(i) row i of x is added.
func (x Expr) scatter(rows int, to func(row int) int) Expr {
	return Expr(symbolic.Gather(x.Rows(), rows, to).Transposed().Apply(x.node()))
}

// Sum returns the sum of the rows.
func (x Expr) Sum() Expr { return x.scatter(1, func(int) int { return 0 }) }

// Mix returns Ax for a constant sparse matrix A of the given number of rows.
// The callback lists its entries: add(to, from, c) adds c times row from of x to
// row to of the result.
func (x Expr) Mix(rows int, list func(add func(to, from int, c float64))) Expr {
	var entries []symbolic.Entry
	list(func(to, from int, c float64) {
		entries = append(entries, symbolic.Entry{To: to, From: from, Factor: c})
	})
	return Expr(symbolic.NewMixer(max(rows, 0), x.Rows(), entries).Apply(x.node()))
}

// Stack returns the rows of x followed by those of the others.
func (x Expr) Stack(others ...Expr) Expr {
	parts, rows := append([]Expr{x}, others...), 0
	for _, part := range parts {
		rows += part.Rows()
	}
	stack, first := Expr(x.node().Graph().Fill(rows, x.Cols(), 0)), 0
	for _, part := range parts {
		stack = stack.Add(part.scatter(rows, func(row int) int { return first + row }))
		first += part.Rows()
	}
	return stack
}

// Derivative returns ∂f(x)/∂x, where f gives one number for each column. It can
// be differentiated in turn.
func (x Expr) Derivative(f func(x Expr) Expr) Expr {
	x = Expr(symbolic.NewVariable(x.node()))
	y := f(x)
	return y.pullback(y.Fill(1), x)
}

func (x Expr) variable(role string) Expr { return Expr(symbolic.Variable(x.node(), role)) }

// pullback returns the derivative of adjoint·x by wrt, with adjoint and held fixed.
func (x Expr) pullback(adjoint, wrt Expr, held ...Expr) Expr {
	return Expr(symbolic.Pullback(nodes(x), nodes(adjoint), nodes(wrt), nodes(held...)...)[0])
}

func (x Expr) dependsOn(wrt Expr, held ...Expr) bool {
	return symbolic.DependsOn(x.node(), nodes(wrt), nodes(held...)...)
}

// total returns the sum of all elements.
func (x Expr) total() Expr { return Expr(symbolic.Total(x.Sum().node())) }

func (x Expr) apply(kind symbolic.Kind) Expr { return Expr(symbolic.Apply(kind, x.node())) }

func (x Expr) combine(kind symbolic.Kind, y Expr) Expr {
	operands := nodes(x, y)
	rows, cols := max(x.Rows(), y.Rows()), max(x.Cols(), y.Cols())
	for i, n := range operands {
		if n.Rows() == 1 && rows > 1 {
			n = symbolic.Gather(rows, 1, func(int) int { return 0 }).Apply(n)
		}
		operands[i] = symbolic.Spread(n, cols)
	}
	return Expr(symbolic.Apply(kind, operands...))
}

func nodes(exprs ...Expr) []symbolic.Node {
	if slices.Contains(exprs, Expr{}) {
		symbolic.Fail("an Expr is unset")
	}
	converted := make([]symbolic.Node, len(exprs))
	for i, x := range exprs {
		converted[i] = x.node()
	}
	return converted
}
