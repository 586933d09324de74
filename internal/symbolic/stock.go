package symbolic

import (
	"math"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A Kind is the operation of a node.
type Kind uint8

// The kinds from Add to MatMulTransB are Gorgonia's stock ops, with its rules
// of differentiation.
const (
	Input Kind = iota
	Fill
	Custom

	Add
	Sub
	Mul
	Div
	Neg
	Square
	Sqrt
	Exp
	Expm1
	Log
	Log1p
	Sin
	Cos
	Tanh
	Sigmoid
	Softplus
	Abs
	Sign
	Floor
	MatMul       // AB
	MatMulTransA // AᵀB
	MatMulTransB // ABᵀ
	kindCount
)

// kinds describes each Kind. A stock one has the function of Gorgonia that makes
// it. One that takes a single argument also has what it does to each element.
var kinds = [kindCount]struct {
	name     string
	binary   func(a, b *gorgonia.Node) (*gorgonia.Node, error)
	unary    func(a *gorgonia.Node) (*gorgonia.Node, error)
	function func(float64) float64
}{
	Input:        {name: "Input"},
	Fill:         {name: "Fill"},
	Custom:       {name: "Custom"},
	Add:          {name: "Add", binary: gorgonia.Add},
	Sub:          {name: "Sub", binary: gorgonia.Sub},
	Mul:          {name: "Mul", binary: gorgonia.HadamardProd},
	Div:          {name: "Div", binary: gorgonia.HadamardDiv},
	Neg:          {name: "Neg", unary: gorgonia.Neg, function: func(x float64) float64 { return -x }},
	Square:       {name: "Square", unary: gorgonia.Square, function: func(x float64) float64 { return x * x }},
	Sqrt:         {name: "Sqrt", unary: gorgonia.Sqrt, function: math.Sqrt},
	Exp:          {name: "Exp", unary: gorgonia.Exp, function: math.Exp},
	Expm1:        {name: "Expm1", unary: gorgonia.Expm1, function: math.Expm1},
	Log:          {name: "Log", unary: gorgonia.Log, function: math.Log},
	Log1p:        {name: "Log1p", unary: gorgonia.Log1p, function: math.Log1p},
	Sin:          {name: "Sin", unary: gorgonia.Sin, function: math.Sin},
	Cos:          {name: "Cos", unary: gorgonia.Cos, function: math.Cos},
	Tanh:         {name: "Tanh", unary: gorgonia.Tanh, function: math.Tanh},
	Sigmoid:      {name: "Sigmoid", unary: gorgonia.Sigmoid, function: sigmoid},
	Softplus:     {name: "Softplus", unary: gorgonia.Softplus, function: softplus},
	Abs:          {name: "Abs", unary: gorgonia.Abs, function: math.Abs},
	Sign:         {name: "Sign", unary: gorgonia.Sign, function: sign},
	Floor:        {name: "Floor", unary: gorgonia.Floor, function: math.Floor},
	MatMul:       {name: "MatMul", binary: gorgonia.Mul},
	MatMulTransA: {name: "MatMulTransA"},
	MatMulTransB: {name: "MatMulTransB"},
}

func sigmoid(x float64) float64  { return 1 / (1 + math.Exp(-x)) }
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}

func (k Kind) String() string { return kinds[k].name }

// Function returns what a kind of one argument does to each element.
func (k Kind) Function() func(float64) float64 { return kinds[k].function }

// Map stores the kind's Function of each element of x.
func (k Kind) Map(dst, x []float64) {
	if k == Log { // every fit reads its splines by that
		kernel.Log(dst, x)
		return
	}
	f := k.Function()
	for i := range dst {
		dst[i] = f(x[i])
	}
}

// Stock applies Gorgonia's own op of this kind, with no guards, to nodes of any
// ExprGraph. The transposed products have none.
func (k Kind) Stock(args ...*gorgonia.Node) (*gorgonia.Node, error) {
	if kinds[k].binary != nil {
		return kinds[k].binary(args[0], args[1])
	}
	return kinds[k].unary(args[0])
}

// Apply returns the stock op of the given kind on args, with constants folded.
func Apply(kind Kind, args ...Node) Node {
	a, b := args[0], args[len(args)-1]
	if kind >= MatMul {
		return multiply(kind, a, b)
	}
	if a.Shape() != b.Shape() {
		Fail("cannot combine a %d×%d matrix with a %d×%d one", a.Rows(), a.Cols(), b.Rows(), b.Cols())
	}
	commutes := kind == Add || kind == Mul
	if commutes && (a.Kind() == Fill || (b.Kind() != Fill && a.ID() > b.ID())) {
		a, b = b, a // one order, with a constant last
		args = []Node{a, b}
	}
	if simpler, ok := simplify(kind, a, b); ok {
		return simpler
	}
	return a.graph.add(operation{kind: kind, shape: a.Shape()}, args...)
}

// simplify looks for an equal node that needs no new op of this kind.
func simplify(kind Kind, a, b Node) (Node, bool) {
	switch {
	case kind == Sub && b.Kind() == Fill:
		return Apply(Add, a, a.Fill(-b.Value())), true
	case kind == Div && b.Kind() == Fill:
		return Apply(Mul, a, a.Fill(1/b.Value())), true
	case kind == Add && a.Kind() == Fill:
		return a.Fill(a.Value() + b.Value()), true
	case kind == Mul && a.Kind() == Fill:
		return a.Fill(a.Value() * b.Value()), true
	case kind.Function() != nil && a.Kind() == Fill:
		return a.Fill(kind.Function()(a.Value())), true
	case kind == Add && b.Is(0), kind == Mul && b.Is(1), kind == Div && a.Is(0):
		return a, true
	case kind == Mul && b.Is(0):
		return b, true
	case kind == Sub && a.Is(0):
		return Apply(Neg, b), true
	case kind == Neg && a.Kind() == Neg:
		return a.Args()[0], true
	}
	return Node{}, false
}

func multiply(kind Kind, a, b Node) Node {
	left, right := a.Shape(), b.Shape()
	if kind == MatMulTransA {
		left = Shape{left.Cols, left.Rows}
	}
	if kind == MatMulTransB {
		right = Shape{right.Cols, right.Rows}
	}
	if left.Cols != right.Rows {
		Fail("cannot multiply a %d×%d matrix by a %d×%d one", left.Rows, left.Cols, right.Rows, right.Cols)
	}
	if a.Is(0) || b.Is(0) {
		return a.graph.Fill(left.Rows, right.Cols, 0)
	}
	return a.graph.add(operation{kind: kind, shape: Shape{left.Rows, right.Cols}}, a, b)
}
