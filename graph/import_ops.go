package graph

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Gorgonia's op types are private, so ops are told apart by how they print.
var (
	productOp = regexp.MustCompile(`^[Aa](ᵀ?) ([×⋅⊗]) [Bb](ᵀ?)$`)
	sumOp     = regexp.MustCompile(`^Σ\[([\d ]*)\]$`)
	// steppedSliceOp matches the start, end and step of a Slice.
	steppedSliceOp = regexp.MustCompile(`^T\[.*?(\d+):(\d+):(\d+)\.\.\.\]$`)
	// rearrangingOp matches Slice, Transpose, Concat, Reshape, and the Repeat of a broadcast.
	rearrangingOp = regexp.MustCompile(`^(T\[.*\.\.\.\]$|Aᵀ\{|Concat\(|Reshape\(|Repeat\d)`)
)

// derivedFunctions are the functions of one element that others make up.
var derivedFunctions = map[string]func(x Expr) Expr{
	"sqrt":    root,
	"inv":     func(x Expr) Expr { return x.Fill(1).Div(x) },
	"invSqrt": func(x Expr) Expr { return x.Fill(1).Div(x.Sqrt()) },
	"cube":    func(x Expr) Expr { return x.Square().Mul(x) },
	"log2":    func(x Expr) Expr { return x.Log().Scale(1 / math.Ln2) },
	"ceil":    func(x Expr) Expr { return x.Scale(-1).Floor().Scale(-1) },
}

// derivedOperators are the comparisons, which give 1 or 0, and what they make up. Rectify is a comparison too.
var derivedOperators = map[string]func(a, b Expr) Expr{
	"^":          Expr.Pow,
	">":          exceeds,
	"<":          func(a, b Expr) Expr { return exceeds(b, a) },
	">=":         func(a, b Expr) Expr { return not(exceeds(b, a)) },
	"<=":         func(a, b Expr) Expr { return not(exceeds(a, b)) },
	"MaxBetween": func(a, b Expr) Expr { return either(exceeds(a, b), a, b) },
	"MinBetween": func(a, b Expr) Expr { return either(exceeds(b, a), a, b) },
}

func exceeds(a, b Expr) Expr {
	sign := a.Sub(b).apply(symbolic.Sign)
	return sign.Add(sign.Square()).Scale(0.5)
}

func not(truth Expr) Expr { return truth.Scale(-1).Shift(1) }

func either(first, a, b Expr) Expr { return a.Mul(first).Add(b.Mul(not(first))) }

// translate rebuilds one node from its children.
func (im importer) translate(n *gorgonia.Node) Expr {
	children := im.children[n]
	if n.Op() == nil || (len(children) == 0 && strings.HasPrefix(n.Op().String(), "const")) {
		return im.constant(n)
	}
	name := symbolic.OpName(n.Op())
	kind, isStock := symbolic.StockKind(n.Op())
	switch {
	case productOp.MatchString(name):
		return im.product(productOp.FindStringSubmatch(name), children[0], children[1])
	case derivedFunctions[name] != nil:
		return derivedFunctions[name](im.expr(children[0]))
	case derivedOperators[name] != nil:
		return derivedOperators[name](im.expr(children[0]), im.expr(children[1]))
	case isStock && len(children) == 1:
		return im.expr(children[0]).apply(kind)
	case isStock:
		return im.expr(children[0]).combine(kind, im.expr(children[1]))
	case sumOp.MatchString(name):
		return im.sum(children[0], strings.Fields(sumOp.FindStringSubmatch(name)[1]))
	case strings.HasPrefix(name, "SizeOf"):
		return im.number(runOn(n, numbered(children[0], 0))[0])
	case rearrangingOp.MatchString(name):
		checkSlice(name)
		return im.rearrange(n)
	}
	symbolic.Fail("cannot import the op %q (%T) of the node %s: write it with arithmetic, smooth functions, "+
		"products and sums", name, n.Op(), n.Name())
	return Expr{}
}

// A factor is one side of a matrix product.
type factor struct {
	Expr
	rows, cols int
}

// factor reads a vector as a column, and then transposes if asked to.
func (im importer) factor(n *gorgonia.Node, asVector, transposed bool) factor {
	f := factor{im.expr(n), elementsOf(n), 1}
	if !asVector && n.Shape().Dims() == 2 {
		f.rows, f.cols = n.Shape()[0], n.Shape()[1]
	}
	if !transposed {
		return f
	}
	return factor{f.gather(f.Rows(), func(i int) int { return i%f.rows*f.cols + i/f.rows }), f.cols, f.rows}
}

// product returns a matrix, dot or outer product, given the parts of productOp.
func (im importer) product(match []string, left, right *gorgonia.Node) Expr {
	dot, outer := match[2] == "⋅", match[2] == "⊗"
	byVector := strings.Contains(match[0], "b")
	a := im.factor(left, dot || outer, dot || match[1] != "")
	b := im.factor(right, byVector, outer || match[3] != "")
	if a.cols != b.rows {
		symbolic.Fail("cannot multiply %s, of shape %v, by %s, of shape %v",
			left.Name(), left.Shape(), right.Name(), right.Shape())
	}
	if a.Cols() == 1 && b.cols == 1 { // one matrix for the whole batch, as in a network's layer
		return a.Reshape(a.rows).MatMul(b.Expr)
	}
	// Row (i·b.cols + j)·inner + k holds aᵢₖ bₖⱼ.
	inner, terms := a.cols, a.rows*b.cols*a.cols
	fromA := a.gather(terms, func(t int) int { return t/inner/b.cols*inner + t%inner })
	fromB := b.gather(terms, func(t int) int { return t%inner*b.cols + t/inner%b.cols })
	return fromA.Mul(fromB).scatter(a.rows*b.cols, func(t int) int { return t / inner })
}

// sum adds up a tensor along the given axes.
func (im importer) sum(n *gorgonia.Node, axes []string) Expr {
	place := func(element int) (index int) {
		stride := 1
		for axis, size := range slices.Backward(n.Shape()) {
			if !slices.Contains(axes, strconv.Itoa(axis)) {
				index += element % size * stride
				stride *= size
			}
			element /= size
		}
		return index
	}
	return im.expr(n).scatter(place(elementsOf(n)-1)+1, place)
}

// checkSlice refuses a Slice whose step does not divide its range. Gorgonia would lose its last element.
func checkSlice(op string) {
	var start, end, step int
	if match := steppedSliceOp.FindStringSubmatch(op); match != nil {
		_, _ = fmt.Sscan(strings.Join(match[1:], " "), &start, &end, &step) // they are digits
	}
	if step > 1 && end-start > 1 && (end-start)%step != 0 {
		symbolic.Fail("Gorgonia loses the last element of the Slice %d:%d:%d, since its step does not divide its range: "+
			"Reshape it to %[3]d columns, and take one of those", start, end, step)
	}
}

// rearrange rebuilds an op that only moves elements. Running it on the elements'
// numbers shows where each one goes.
func (im importer) rearrange(n *gorgonia.Node) Expr {
	var parts []Expr
	var arguments []gorgonia.Value
	first, cols := 0, 1
	for i, child := range im.children[n] {
		x := im.expr(child)
		if i > 0 && strings.HasPrefix(n.Op().String(), "Repeat") {
			arguments = append(arguments, gorgonia.NewF64(x.node().Value())) // how often
			continue
		}
		parts = append(parts, x)
		arguments = append(arguments, numbered(child, first))
		first += x.Rows()
		cols = max(cols, x.Cols())
	}
	for i, x := range parts {
		parts[i] = Expr(symbolic.Spread(x.node(), cols))
	}
	sources := runOn(n, arguments...)
	return parts[0].Stack(parts[1:]...).gather(len(sources), func(i int) int { return int(sources[i]) })
}

// numbered returns a value in the shape of n, whose elements count up from first.
func numbered(n *gorgonia.Node, first int) gorgonia.Value {
	if n.IsScalar() {
		return gorgonia.NewF64(float64(first))
	}
	numbers := tensor.Range(tensor.Float64, first, first+elementsOf(n))
	return symbolic.Tensor(numbers, n.Shape()...)
}

func runOn(n *gorgonia.Node, arguments ...gorgonia.Value) []float64 {
	result, err := n.Op().Do(arguments...)
	if err != nil {
		symbolic.Fail("Gorgonia cannot compute %s: %w", n.Name(), err)
	}
	return symbolic.Elements(result)
}
