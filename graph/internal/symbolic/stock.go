package symbolic

import "math"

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
	Log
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
	kinds
)

var functions = [kinds]func(float64) float64{
	Neg:    func(x float64) float64 { return -x },
	Square: func(x float64) float64 { return x * x },
	Sqrt:   math.Sqrt, Exp: math.Exp, Log: math.Log, Sin: math.Sin, Cos: math.Cos,
	Tanh: math.Tanh, Abs: math.Abs, Floor: math.Floor,
	Sigmoid:  func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
	Softplus: func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) },
	Sign: func(x float64) float64 {
		if x == 0 {
			return 0
		}
		return math.Copysign(1, x)
	},
}

// Function returns what a kind of one argument does to each element.
func (k Kind) Function() func(float64) float64 { return functions[k] }

// Apply returns the stock op of the given kind on args, with constants folded.
func Apply(kind Kind, args ...*Node) *Node {
	a, b := args[0], args[len(args)-1]
	if kind >= MatMul {
		return multiply(kind, a, b)
	}
	if a.Rows != b.Rows || a.Cols != b.Cols {
		Fail("cannot combine a %d×%d matrix with a %d×%d one", a.Rows, a.Cols, b.Rows, b.Cols)
	}
	if (kind == Add || kind == Mul) && (a.Kind == Fill || (b.Kind != Fill && a.ID > b.ID)) {
		a, b = b, a // one order, with a constant last
		args = []*Node{a, b}
	}
	if simpler := simplify(kind, a, b); simpler != nil {
		return simpler
	}
	return a.Graph.intern(&Node{Kind: kind, Args: args, Rows: a.Rows, Cols: a.Cols})
}

// simplify returns an equal node that needs no new op of this kind, or nil.
func simplify(kind Kind, a, b *Node) *Node {
	fill := func(value float64) *Node { return a.Graph.Fill(a.Rows, a.Cols, value) }
	switch {
	case kind == Sub && b.Kind == Fill:
		return Apply(Add, a, fill(-b.Value))
	case kind == Div && b.Kind == Fill:
		return Apply(Mul, a, fill(1/b.Value))
	case kind == Add && a.Kind == Fill:
		return fill(a.Value + b.Value)
	case kind == Mul && a.Kind == Fill:
		return fill(a.Value * b.Value)
	case functions[kind] != nil && a.Kind == Fill:
		return fill(functions[kind](a.Value))
	case kind == Add && b.Is(0), kind == Mul && b.Is(1), kind == Div && a.Is(0):
		return a
	case kind == Mul && b.Is(0):
		return b
	case kind == Sub && a.Is(0):
		return Apply(Neg, b)
	case kind == Neg && a.Kind == Neg:
		return a.Args[0]
	}
	return nil
}

func multiply(kind Kind, a, b *Node) *Node {
	rows, innerA, innerB, cols := a.Rows, a.Cols, b.Rows, b.Cols
	if kind == MatMulTransA {
		rows, innerA = innerA, rows
	}
	if kind == MatMulTransB {
		innerB, cols = cols, innerB
	}
	if innerA != innerB {
		Fail("cannot multiply a %d×%d matrix by a %d×%d one", rows, innerA, innerB, cols)
	}
	if a.Is(0) || b.Is(0) {
		return a.Graph.Fill(rows, cols, 0)
	}
	return a.Graph.intern(&Node{Kind: kind, Args: []*Node{a, b}, Rows: rows, Cols: cols})
}

func (k Kind) String() string {
	return [kinds]string{
		"Input", "Fill", "Custom", "Add", "Sub", "Mul", "Div", "Neg", "Square", "Sqrt", "Exp", "Log", "Sin", "Cos",
		"Tanh", "Sigmoid", "Softplus", "Abs", "Sign", "Floor", "MatMul", "MatMulTransA", "MatMulTransB",
	}[k]
}
