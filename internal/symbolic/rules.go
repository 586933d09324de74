package symbolic

import (
	"slices"
	"strings"
	"sync"

	"gorgonia.org/gorgonia"
)

// A rule is one of Gorgonia's ops with its derivative. The op's SymDiff is
// called once, on placeholders in a graph of its own, and the expressions that
// it returns are replayed on real nodes. That way the rules are Gorgonia's, and
// the nodes that they make still get their guards, and are simplified.
type rule struct {
	op           gorgonia.Op
	placeholders gorgonia.Nodes // the arguments, the output and its adjoint
	derivatives  gorgonia.Nodes // one an argument, or nil where flat
}

type rulebook struct {
	rules  [kindCount]rule
	kindOf map[string]Kind // by OpName
	// children is read out once, since an ExprGraph is not safe for concurrent use.
	children map[*gorgonia.Node]gorgonia.Nodes
}

var stock = sync.OnceValue(func() *rulebook {
	book := &rulebook{kindOf: map[string]Kind{}, children: map[*gorgonia.Node]gorgonia.Nodes{}}
	g := gorgonia.NewGraph()
	placeholder := func(name string) *gorgonia.Node {
		return gorgonia.NewMatrix(g, gorgonia.Float64, gorgonia.WithShape(2, 2), gorgonia.WithName(name))
	}
	x, y, output, adjoint := placeholder("x"), placeholder("y"), placeholder("output"), placeholder("adjoint")
	learn := func(kind Kind, example *gorgonia.Node) {
		op := example.Op().(gorgonia.SDOp)
		args := gorgonia.Nodes{x, y}[:op.Arity()]
		r := rule{op: op, placeholders: slices.Concat(args, gorgonia.Nodes{output, adjoint})}
		if op.DiffWRT(len(args))[0] {
			var err error
			if r.derivatives, err = op.SymDiff(args, output, adjoint); err != nil {
				panic(err)
			}
		}
		book.rules[kind], book.kindOf[OpName(op)] = r, kind
	}
	for kind := Add; kind <= MatMul; kind++ {
		learn(kind, gorgonia.Must(kind.Stock(x, y)))
	}
	// Gorgonia makes transposed products only as derivatives of plain ones.
	learn(MatMulTransB, book.rules[MatMul].derivatives[0])
	learn(MatMulTransA, book.rules[MatMul].derivatives[1])
	for _, n := range g.AllNodes() {
		book.children[n] = Children(g, n)
	}
	return book
})

// OpName returns how Gorgonia prints one of its ops, whose types are private. It
// leaves out the flag that follows an operator like "+".
func OpName(op gorgonia.Op) string {
	return strings.TrimSuffix(strings.TrimSuffix(op.String(), " false"), " true")
}

// StockKind returns the kind of one of Gorgonia's ops, if it has one.
func StockKind(op gorgonia.Op) (Kind, bool) {
	kind, ok := stock().kindOf[OpName(op)]
	return kind, ok
}

// pullback returns the part of n's adjoint that goes to its argument arg.
func (n Node) pullback(arg int, adjoint Node) Node {
	if n.Kind() == Custom {
		return n.Op().Pullback(n, arg, adjoint)
	}
	book := stock()
	r := book.rules[n.Kind()]
	if r.derivatives == nil {
		return n.Fill(0)
	}
	actual := append(n.Args(), n, adjoint)
	var replay func(e *gorgonia.Node) Node
	replay = func(e *gorgonia.Node) Node {
		if i := slices.Index(r.placeholders, e); i >= 0 {
			return actual[i]
		}
		if e.IsScalar() {
			return n.Fill(e.Value().Data().(float64))
		}
		var args []Node
		for _, child := range book.children[e] {
			args = append(args, replay(child))
		}
		kind, known := StockKind(e.Op())
		if !known {
			panic("symbolic: a rule of Gorgonia uses the unknown op " + e.Op().String())
		}
		return Apply(kind, args...)
	}
	return replay(r.derivatives[arg])
}
