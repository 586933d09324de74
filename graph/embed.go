package graph

import (
	"crypto/sha256"
	"fmt"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Embed adds f to a Gorgonia graph of your own, as stock ops, and returns f of each
// element of x. The weights become constants. x is float64, of any shape, and
// gorgonia.Grad can differentiate the result by it once. f must be one that List takes.
func Embed(x *gorgonia.Node, weights []float64, f func(x Expr, w *Weights) Expr) (*gorgonia.Node, error) {
	return embed(x, weights, nil, f)
}

// embed makes the weights constants, unless there are variables for them.
func embed(x *gorgonia.Node, weights []float64, variables *Variables, f func(x Expr, w *Weights) Expr) (_ *gorgonia.Node, err error) {
	defer symbolic.Catch(&err)
	if x == nil || x.Graph() == nil || x.Dtype() != gorgonia.Float64 {
		return nil, fmt.Errorf("a function can be embedded only on a Float64 node of a graph")
	}
	operations, results, err := List(weights, func(x Expr, w *Weights) []Expr { return []Expr{f(x, w)} })
	if err != nil {
		return nil, err
	}
	e := embedder{x: x, variables: variables, cols: max(elementsOf(x), minEmbeddedSize), operations: operations}
	for _, o := range operations {
		e.nodes = append(e.nodes, e.translate(o))
	}
	return e.extract(e.operand(results[0])), nil
}

// minEmbeddedSize is the fewest rows and columns of an embedded matrix. Gorgonia
// loses dimensions of size 1, so such a row or column is repeated.
const minEmbeddedSize = 2

// An embedder writes operations as stock ops, with a column for each element of x.
type embedder struct {
	x          *gorgonia.Node
	variables  *Variables
	cols       int
	operations []Operation
	nodes      []*gorgonia.Node // nil for a constant, whose shape depends on its use
}

func must(n *gorgonia.Node, err error) *gorgonia.Node {
	if err != nil {
		symbolic.Fail("gorgonia: %w", err)
	}
	return n
}

// constant returns the matrix with the given elements. Gorgonia tells constants
// apart by their names, and by default those are rounded and cut short.
func (e embedder) constant(rows, cols int, element func(row, col int) float64) *gorgonia.Node {
	values := make([]float64, rows*cols)
	for i := range values {
		values[i] = element(i/cols, i%cols)
	}
	name := fmt.Sprintf("mclnn %x", sha256.Sum256(fmt.Append(nil, rows, values)))
	matrix := symbolic.Tensor(values, rows, cols)
	return e.x.Graph().AddNode(gorgonia.NewConstant(matrix, gorgonia.WithName(name)))
}

func (e embedder) translate(o Operation) *gorgonia.Node {
	switch o.Name {
	case "Input":
		return e.insert()
	case "Constant":
		return nil
	case "MatMul", "MatMulTransA":
		return must(gorgonia.Mul(e.layer(e.operations[o.Args[0]], o.Name != "MatMul"), e.operand(o.Args[1])))
	}
	for kind := symbolic.Add; kind < symbolic.MatMul; kind++ {
		if kind.String() == o.Name {
			return must(kind.Stock(e.operand(o.Args[0]), e.operand(o.Args[len(o.Args)-1])))
		}
	}
	symbolic.Fail("cannot embed the op %s", o.Name)
	return nil
}

// operand returns the result of operation i, with a column for each element of x.
func (e embedder) operand(i int) *gorgonia.Node {
	if e.nodes[i] != nil {
		return e.nodes[i]
	}
	o := e.operations[i]
	if o.Cols > 1 {
		symbolic.Fail("cannot embed a function of a matrix of weights")
	}
	if e.isVariable(o) {
		return must(gorgonia.Mul(e.layer(o, false), e.ones()))
	}
	return e.constant(max(o.Rows, minEmbeddedSize), e.cols, func(row, _ int) float64 { return o.Values[row%o.Rows] })
}

func (e embedder) isVariable(o Operation) bool { return o.IsWeight && e.variables != nil }

func (e embedder) ones() *gorgonia.Node {
	return e.constant(minEmbeddedSize, e.cols, func(_, _ int) float64 { return 1 })
}

// layer returns the left side of a product, which does not depend on x. It ignores a repeated row.
func (e embedder) layer(o Operation, transposed bool) *gorgonia.Node {
	if o.Values == nil {
		symbolic.Fail("cannot embed a product whose left side is not constant")
	}
	rows, cols := o.Rows, o.Cols
	if transposed {
		rows, cols = cols, rows
	}
	// of returns the layer that some values of the operation stand for.
	of := func(values []float64) func(row, col int) float64 {
		return func(row, col int) float64 {
			if col >= cols {
				return 0
			} else if transposed {
				return values[col*rows+row%rows]
			}
			return values[row%rows*cols+col]
		}
	}
	shape := tensor.Shape{max(rows, minEmbeddedSize), max(cols, minEmbeddedSize)}
	if !e.isVariable(o) {
		return e.constant(shape[0], shape[1], of(o.Values))
	}
	variable := e.variables.nodeOf(o)
	switch {
	case variable.IsScalar():
		return must(gorgonia.HadamardProd(e.constant(shape[0], shape[1], of([]float64{1})), variable))
	case variable.IsVector(): // a product puts each element in its places
		places := e.constant(shape.TotalSize(), len(o.Values), func(place, element int) float64 {
			unit := make([]float64, len(o.Values))
			unit[element] = 1
			return of(unit)(place/shape[1], place%shape[1])
		})
		return reshape(must(gorgonia.Mul(places, variable)), shape)
	case transposed:
		return scale(must(gorgonia.Transpose(scale(variable, 1))), 1)
	}
	return variable
}

// insert returns the elements of x as a repeated row. OuterProd would be shorter,
// but its derivative is wrong.
func (e embedder) insert() *gorgonia.Node {
	ones := e.ones()
	if elementsOf(e.x) == 1 {
		return must(gorgonia.HadamardProd(ones, must(gorgonia.Sum(e.x))))
	}
	return must(gorgonia.BroadcastHadamardProd(ones, reshape(e.x, tensor.Shape{1, e.cols}), nil, []byte{0}))
}

// extract undoes insert, by taking the mean of the repeats.
func (e embedder) extract(y *gorgonia.Node) *gorgonia.Node {
	if elementsOf(e.x) > 1 {
		return reshape(scale(must(gorgonia.Sum(y, 0)), 1.0/minEmbeddedSize), e.x.Shape())
	}
	single := scale(must(gorgonia.Sum(y)), 1.0/(minEmbeddedSize*minEmbeddedSize))
	if e.x.IsScalar() {
		return single
	}
	one := symbolic.Tensor([]float64{1}, e.x.Shape()...)
	name := gorgonia.WithName(fmt.Sprint("mclnn one", e.x.Shape()))
	return must(gorgonia.HadamardProd(gorgonia.NewConstant(one, name), single))
}

func scale(x *gorgonia.Node, factor float64) *gorgonia.Node {
	return must(gorgonia.HadamardProd(x, gorgonia.NewConstant(factor)))
}

// reshape copies before and after. A Reshape shares its argument's memory, and so
// does its derivative, but TapeMachine overwrites either as if it did not.
func reshape(x *gorgonia.Node, shape tensor.Shape) *gorgonia.Node {
	return scale(must(gorgonia.Reshape(scale(x, 1), shape)), 1)
}
