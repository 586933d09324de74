package symbolic

import (
	"slices"
	"sync"

	"gorgonia.org/gorgonia"
)

// A rule is one of Gorgonia's ops with its derivative. The op's SymDiff is
// called once, on placeholders in a graph of its own, and the expressions that
// it returns are replayed on real nodes. That way the rules are Gorgonia's, and
// the nodes that they make still pass through Graph.add and simplify.
type rule struct {
	op           gorgonia.Op
	placeholders gorgonia.Nodes // the arguments, the output and its adjoint
	derivatives  gorgonia.Nodes // one an argument, or nil where flat
}

type rulebook struct {
	rules    [kinds]rule
	kindOf   map[uint32]Kind // by the op's hash
	children map[*gorgonia.Node]gorgonia.Nodes
}

var stock = sync.OnceValue(func() *rulebook {
	book := &rulebook{kindOf: map[uint32]Kind{}, children: map[*gorgonia.Node]gorgonia.Nodes{}}
	g := gorgonia.NewGraph()
	placeholder := func(name string) *gorgonia.Node {
		return gorgonia.NewMatrix(g, gorgonia.Float64, gorgonia.WithShape(2, 2), gorgonia.WithName(name))
	}
	x, y, output, adjoint := placeholder("x"), placeholder("y"), placeholder("output"), placeholder("adjoint")
	learn := func(kind Kind, example *gorgonia.Node) {
		op := example.Op().(gorgonia.SDOp)
		args := gorgonia.Nodes{x, y}[:op.Arity():op.Arity()]
		r := rule{op: op, placeholders: append(args, output, adjoint)}
		if op.DiffWRT(len(args))[0] {
			var err error
			if r.derivatives, err = op.SymDiff(args, output, adjoint); err != nil {
				panic(err)
			}
		}
		book.rules[kind], book.kindOf[op.Hashcode()] = r, kind
	}
	for kind, apply := range map[Kind]func(a, b *gorgonia.Node) (*gorgonia.Node, error){
		Add: gorgonia.Add, Sub: gorgonia.Sub, Mul: gorgonia.HadamardProd, Div: gorgonia.HadamardDiv, MatMul: gorgonia.Mul,
	} {
		learn(kind, gorgonia.Must(apply(x, y)))
	}
	for kind, apply := range map[Kind]func(a *gorgonia.Node) (*gorgonia.Node, error){
		Neg: gorgonia.Neg, Square: gorgonia.Square, Sqrt: gorgonia.Sqrt, Exp: gorgonia.Exp, Log: gorgonia.Log,
		Sin: gorgonia.Sin, Cos: gorgonia.Cos, Tanh: gorgonia.Tanh, Sigmoid: gorgonia.Sigmoid,
		Softplus: gorgonia.Softplus, Abs: gorgonia.Abs, Sign: gorgonia.Sign, Floor: gorgonia.Floor,
	} {
		learn(kind, gorgonia.Must(apply(x)))
	}
	// Gorgonia makes transposed products only as derivatives of plain ones.
	learn(MatMulTransB, book.rules[MatMul].derivatives[0])
	learn(MatMulTransA, book.rules[MatMul].derivatives[1])
	for _, n := range g.AllNodes() {
		for children := g.From(n.ID()); children.Next(); {
			book.children[n] = append(book.children[n], children.Node().(*gorgonia.Node))
		}
	}
	return book
})

// pullback returns the share of n's adjoint that goes to its argument arg.
func (n *Node) pullback(arg int, adjoint *Node) *Node {
	if n.Kind == Custom {
		return n.Op.Pullback(n, arg, adjoint)
	}
	book := stock()
	r := book.rules[n.Kind]
	if r.derivatives == nil {
		return n.Graph.Fill(n.Rows, n.Cols, 0)
	}
	actual := slices.Concat(n.Args, []*Node{n, adjoint})
	var replay func(e *gorgonia.Node) *Node
	replay = func(e *gorgonia.Node) *Node {
		for i, placeholder := range r.placeholders {
			if e == placeholder {
				return actual[i]
			}
		}
		if e.IsScalar() {
			return n.Graph.Fill(n.Rows, n.Cols, e.Value().Data().(float64))
		}
		var args []*Node
		for _, child := range book.children[e] {
			args = append(args, replay(child))
		}
		return Apply(book.kind(e.Op()), args...)
	}
	return replay(r.derivatives[arg])
}

func (b *rulebook) kind(op gorgonia.Op) Kind {
	if kind, ok := b.kindOf[op.Hashcode()]; ok {
		return kind
	}
	// An op with a scalar operand has another hash, but prints alike.
	for kind := Add; kind <= Div; kind++ {
		if []rune(op.String())[0] == []rune(b.rules[kind].op.String())[0] {
			return kind
		}
	}
	panic("symbolic: a rule of Gorgonia uses the unknown op " + op.String())
}
