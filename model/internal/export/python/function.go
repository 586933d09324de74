package python

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/symbolic"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// A function turns one graph into Python. A column of the graph stands for any number of sites.
type function struct {
	*printer
	weights *symbolic.Weights
	inputs  map[symbolic.Node]string

	body  strings.Builder
	names int
	done  map[symbolic.Node]expression
	uses  map[symbolic.Node]int
}

// An expression is Python source, with how tightly it binds.
type expression struct {
	text  string
	binds int
}

const (
	likeSum = iota
	likeProduct
	likeSign
	likeName
)

// longestExpression leaves room for the indent and a name.
const longestExpression = lineWidth - len("    x1000 = ")

// define adds a function of the given parameters, and of the weights w. build gets the source of each input.
func (p *printer) define(head string, build func(f *function) graph.Expr) {
	f := &function{
		printer: p, weights: symbolic.NewWeights(),
		inputs: map[symbolic.Node]string{}, done: map[symbolic.Node]expression{}, uses: map[symbolic.Node]int{},
	}
	result := symbolic.Node(build(f))
	for _, n := range symbolic.Ancestors([]symbolic.Node{result}, nil) {
		for _, argument := range n.Args() {
			f.uses[argument]++
		}
	}
	last := f.array(result).text
	fmt.Fprintf(&p.laws, "\n\n%s\n%s    return %s\n", head, &f.body, last)
}

func (f *function) graphWeights() *graph.Weights { return (*graph.Weights)(f.weights) }

// input returns the node that some source stands for.
func (f *function) input(source string, rows int) graph.Expr {
	for n, known := range f.inputs {
		if known == source {
			return graph.Expr(n)
		}
	}
	n := f.weights.Graph().Input(rows, 1)
	f.inputs[n] = source
	return graph.Expr(n)
}

// A printedCall stands for a function that is defined elsewhere. It is that call's source, with %s for the argument.
type printedCall string

func (c printedCall) String() string { return string(c) }

func (printedCall) Run(symbolic.Matrix, []symbolic.Matrix) error { return errOnlyPrinted }

func (printedCall) Pullback(symbolic.Node, int, symbolic.Node) symbolic.Node {
	symbolic.Fail("%w", errOnlyPrinted)
	return symbolic.Node{}
}

// of returns the call's result, which has as many rows as its argument.
func (c printedCall) of(x graph.Expr) graph.Expr {
	return graph.Expr(symbolic.ApplyCustom(c, x.Rows(), 1, symbolic.Node(x)))
}

func curveCall(name string) func(graph.Expr) graph.Expr { return printedCall(name + "(%s, w)").of }

func (f *function) read(c *sites.Curve, x graph.Expr) graph.Expr {
	return curveCall("curve" + f.nameOf(c))(x)
}

// assign gives a value a name of its own.
func (f *function) assign(v value) expression {
	f.names++
	name := fmt.Sprint("x", f.names)
	v.after(name+" = ").write(&f.body, "    ", "")
	return expression{name, likeName}
}

func (f *function) named(e expression) expression {
	if !strings.ContainsAny(e.text, " (") && len(e.text) < longestExpression/3 {
		return e
	}
	return f.assign(value{text: e.text})
}

// array returns the source of a node, which is no bare number.
func (f *function) array(n symbolic.Node) expression {
	if n.Kind() == symbolic.Fill {
		return expression{fmt.Sprintf("w.full(%d, %s)", n.Rows(), number(n.Value()).text), likeName}
	}
	if _, known := f.done[n]; !known {
		e := f.translate(n)
		if f.uses[n] > 1 {
			e = f.named(e)
		}
		f.done[n] = e
	}
	return f.done[n]
}

var (
	operators = map[symbolic.Kind]expression{
		symbolic.Add: {"+", likeSum}, symbolic.Sub: {"-", likeSum}, symbolic.Mul: {"*", likeProduct}, symbolic.Div: {"/", likeProduct},
		symbolic.MatMul: {"@", likeProduct},
	}
	// functions are those of the runtime's dual.py.
	functions = map[symbolic.Kind]string{
		symbolic.Square: "square", symbolic.Sqrt: "sqrt", symbolic.Exp: "exp", symbolic.Log: "log", symbolic.Sin: "sin",
		symbolic.Cos: "cos", symbolic.Tanh: "tanh", symbolic.Softplus: "softplus", symbolic.Abs: "absolute", symbolic.Sign: "sign",
	}
)

func (f *function) translate(n symbolic.Node) expression {
	args := n.Args()
	switch op := n.Op().(type) {
	case symbolic.View:
		return f.named(f.array(args[0]))
	case printedCall:
		return f.apply(string(op), args[0])
	case *symbolic.Mixer:
		return f.mix(op.Entries(), args[0], n.Rows())
	}
	switch kind := n.Kind(); {
	case kind == symbolic.Input && f.inputs[n] != "":
		return expression{f.inputs[n], likeName}
	case kind == symbolic.Input:
		return f.weight(n)
	case kind == symbolic.Neg:
		return expression{"-" + f.short(f.array(args[0]), 3).in(likeName), likeSign}
	case kind == symbolic.MatMulTransA:
		return f.join(expression{f.named(f.array(args[0])).text + ".T", likeName}, operators[symbolic.MatMul], f.array(args[1]))
	case kind == symbolic.MatMul:
		return f.join(f.array(args[0]), operators[kind], f.array(args[1]))
	case operators[kind] != expression{}:
		return f.elementwise(operators[kind], args[0], args[1])
	case functions[kind] == "":
		symbolic.Fail("the op %v has no Python", kind)
	}
	return f.apply(functions[n.Kind()]+"(%s)", args[0])
}

// short returns an expression that leaves so much room on a line.
func (f *function) short(e expression, room int) expression {
	if len(e.text)+room > longestExpression {
		return f.assign(value{text: e.text})
	}
	return e
}

// apply puts a node into the source of a call.
func (f *function) apply(format string, argument symbolic.Node) expression {
	return expression{fmt.Sprintf(format, f.short(f.array(argument), len(format)).text), likeName}
}

// in returns the source where it must bind at least so tightly.
func (e expression) in(binds int) string {
	if e.binds < binds {
		return "(" + e.text + ")"
	}
	return e.text
}

func (f *function) join(a, operator, b expression) expression {
	text := func() string { return a.in(operator.binds) + " " + operator.text + " " + b.in(operator.binds+1) }
	for len(text()) > longestExpression {
		longer := &a
		if len(b.text) > len(a.text) {
			longer = &b
		}
		*longer = f.assign(value{text: longer.text})
	}
	return expression{text(), operator.binds}
}

// elementwise writes a constant operand as a bare number, and lets a product broadcast a repeated row.
func (f *function) elementwise(operator expression, a, b symbolic.Node) expression {
	operand := func(n, other symbolic.Node) expression {
		switch otherHasRows := other.Kind() != symbolic.Fill && !isRepeat(other); {
		case n.Kind() == symbolic.Fill && other.Kind() != symbolic.Fill:
			return expression{number(n.Value()).text, likeSign}
		case isRepeat(n) && otherHasRows && operator.binds == likeProduct:
			return f.array(n.Args()[0])
		}
		return f.array(n)
	}
	if b.Kind() == symbolic.Fill && b.Value() < 0 && operator.text == "+" {
		return f.join(operand(a, b), operators[symbolic.Sub], expression{number(-b.Value()).text, likeName})
	}
	return f.join(operand(a, b), operator, operand(b, a))
}

func isRepeat(n symbolic.Node) bool {
	mixer, isMix := n.Op().(*symbolic.Mixer)
	return isMix && n.Args()[0].Rows() == 1 && allOnes(mixer.Entries(), n.Rows())
}

func allOnes(entries []symbolic.Entry, count int) bool {
	return len(entries) == count && !slices.ContainsFunc(entries, func(e symbolic.Entry) bool { return e.Factor != 1 })
}

func (f *function) mix(entries []symbolic.Entry, x symbolic.Node, rows int) expression {
	switch {
	case rows == 1 && allOnes(entries, x.Rows()):
		return f.apply("total(%s)", x)
	case rows == 1 && allOnes(entries, 1):
		return f.apply(fmt.Sprintf("row(%%s, %d)", entries[0].From), x)
	case x.Rows() == 1 && allOnes(entries, rows):
		return f.apply(fmt.Sprintf("repeat(%%s, %d)", rows), x)
	}
	arguments := []value{atom("%s", f.named(f.array(x)).text), atom("%d", rows)}
	for _, e := range entries {
		arguments = append(arguments, atom("(%d, %d, %s)", e.To, e.From, number(e.Factor).text))
	}
	return f.assign(call("mix", arguments...))
}

// weight returns the source of a whole tensor, or of one of its numbers.
func (f *function) weight(n symbolic.Node) expression {
	first := f.weights.First(slices.Index(f.weights.Inputs(), n))
	t := f.Tensors[slices.IndexFunc(f.Tensors, func(t curve.Tensor) bool { return first < t.First+len(t.Values) })]
	e := expression{value{"w[", []value{quoted(t.Name)}, "]"}.onOneLine(lineWidth), likeName}
	if len(e.text) > longestExpression-len("log()") {
		e = f.assign(call("w.get", quoted(t.Name)))
	}
	if t.Positive {
		e.text = "log(" + e.text + ")"
	}
	if n.Size() < len(t.Values) {
		e.text = fmt.Sprintf("row(%s, %d)", f.short(e, len("row(, 10000)")).text, first-t.First)
	}
	return e
}
