package lanes

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A product is a uniform matrix times a vector. It is too large to be written out.
type product struct{ matrix, vector []id }

// An outer adds the product of two vectors to the gradient, from the weight first on.
type outer struct {
	left, right []id
	first       int
}

// A total adds up one element of the gradient, over many runs. The scalar sum is the leaf before plus
// this run's part, and the two share their memory with any scalar halfway between them. The element is factor × sum.
type total struct {
	before, halfway, sum id
	factor               float64
	weight               int
}

// An expansion turns nodes into their elements.
type expansion struct {
	*listing
	elements map[symbolic.Node][]value
	// largest is the most elements of a matrix whose products are written out.
	largest  int
	products []product
	outers   []outer
	totals   []total
}

func (e *expansion) of(n symbolic.Node) []value {
	if e.elements[n] == nil {
		e.elements[n] = e.expand(n)
	}
	return e.elements[n]
}

func (e *expansion) expand(n symbolic.Node) []value {
	var args [][]value
	for _, arg := range n.Args() {
		args = append(args, e.of(arg))
	}
	result := make([]value, n.Size())
	switch kind := n.Kind(); {
	case kind == symbolic.Input:
		symbolic.Fail("the function depends on an input that it does not list")
	case kind == symbolic.Fill:
		for i := range result {
			result[i] = e.Constant(n.Value())
		}
	case kind == symbolic.Custom:
		return e.custom(n, args)
	case kind >= symbolic.MatMul:
		return e.multiply(n, args[0], args[1])
	default:
		for i := range result {
			result[i] = e.apply(kind, args[0][i], args[len(args)-1][i])
		}
	}
	return result
}

func (e *expansion) custom(n symbolic.Node, args [][]value) []value {
	if c, isCurve := n.Op().(CurveOp); isCurve {
		x, log := e.inRow(args[0][0]), e.inRow(args[1][0])
		return []value{{e.find(scalar{op: opCurve, a: x, b: log, index: int32(c.Curve), order: int32(c.Order)}), 1}}
	}
	result := symbolic.Expand[value](e.listing, n, args)
	if result == nil {
		symbolic.Fail("the op %v cannot run in lanes", n.Op())
	}
	return result
}

// multiply expands one of the three matrix products.
func (e *expansion) multiply(n symbolic.Node, a, b []value) []value {
	rows, cols := n.Rows(), n.Cols()
	inner := len(a) / rows
	if n.Kind() == symbolic.MatMulTransA {
		a = transposed(a, inner)
	}
	if n.Kind() != symbolic.MatMulTransB {
		b = transposed(b, inner)
	}
	if cols == 1 && len(a) > e.largest && e.areUniform(a) && !e.areUniform(b) {
		return e.callProduct(a, b)
	}
	if rows > 1 && cols > 1 { // a sum of such products would else apply a factor to each element
		a, b = e.unscaled(a), e.unscaled(b)
	}
	result := make([]value, rows*cols)
	for i := range result {
		row, col := a[i/cols*inner:], b[i%cols*inner:]
		for k := range inner {
			result[i] = e.Add(result[i], e.Mul(row[k], col[k]))
		}
	}
	return result
}

// unscaled returns equal values with no factor but a sign.
func (e *expansion) unscaled(values []value) []value {
	values = slices.Clone(values)
	for i, v := range values {
		if size := math.Abs(v.factor); size > 0 {
			values[i] = value{e.plain(value{v.id, size}), v.factor / size}
		}
	}
	return values
}

func transposed(matrix []value, rows int) []value {
	result, cols := make([]value, len(matrix)), len(matrix)/rows
	for i, x := range matrix {
		result[i%cols*rows+i/cols] = x
	}
	return result
}

func (e *expansion) areUniform(values []value) bool {
	for _, v := range values {
		if !e.uniform[v.id] {
			return false
		}
	}
	return true
}

func (e *expansion) callProduct(matrix, vector []value) []value {
	call := e.push(scalar{op: opProduct, index: int32(len(e.products))}, false)
	e.products = append(e.products, product{each(matrix, e.plain), each(vector, e.inRow)})
	result := make([]value, len(matrix)/len(vector))
	for i := range result {
		result[i] = value{e.push(scalar{op: opEntry, a: call, order: int32(i)}, false), 1}
	}
	return result
}

func each(values []value, convert func(value) id) []id {
	ids := make([]id, len(values))
	for i, v := range values {
		ids[i] = convert(v)
	}
	return ids
}

// accumulate returns the scalars that add a matrix to the gradient, from the weight first on.
func (e *expansion) accumulate(n symbolic.Node, first int) (roots []id) {
	args := n.Args()
	switch large := n.Size() > e.largest; {
	case large && n.Kind() == symbolic.Add:
		return append(e.accumulate(args[0], first), e.accumulate(args[1], first)...)
	case large && n.Kind() == symbolic.MatMulTransB && args[0].Cols() == 1:
		e.outers = append(e.outers, outer{each(e.of(args[0]), e.inRow), each(e.of(args[1]), e.inRow), first})
		return []id{e.push(scalar{op: opOuter, index: int32(len(e.outers) - 1)}, false)}
	}
	for i, v := range e.of(n) {
		if v.isZero() {
			continue
		}
		before := e.push(scalar{op: opTotal}, false)
		sum := e.push(scalar{op: opAdd, a: before, b: v.id, beta: 1}, false)
		e.totals = append(e.totals, total{before: before, sum: sum, factor: v.factor, weight: first + i})
		roots = append(roots, sum)
	}
	return roots
}
