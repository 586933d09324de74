package lanes

import (
	"math"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

type opcode uint8

const (
	opConstant opcode = iota // alpha
	opWeight                 // the weight numbered index
	opInput                  // a row of the input
	opTotal                  // the sum so far of one element of the gradient

	opCopy   // a
	opAdd    // a + beta·b
	opMul    // a·b
	opMulAdd // alpha·a·b + beta·c
	opSqrt   // √a
	opInverse

	// The rest are calls to Go.
	opFunction // the symbolic.Kind numbered index, of a
	opCurve    // the derivative of the given order of the curve numbered index, at a, whose logarithm is b
	opProduct  // the product numbered index
	opEntry    // the element numbered order of the product a
	opOuter    // the outer product numbered index
)

func (op opcode) isLeaf() bool { return op < opCopy }
func (op opcode) isCall() bool { return op >= opFunction }

// An id numbers a scalar. Zero stands for none.
type id int32

// A scalar is one operation on single numbers. Under arithmetic, alpha and beta are ±1.
type scalar struct {
	op           opcode
	a, b, c      id
	alpha, beta  float64
	index, order int32
}

// A value is a scalar times ±2ⁿ, or zero. Such a factor changes no rounding, so it can be
// carried along until it cancels, or joins a weight.
type value struct {
	id     id
	factor float64
}

func (v value) isZero() bool { return v.factor == 0 }

// A listing holds each distinct scalar once, after its operands. It is a symbolic.Arithmetic.
type listing struct {
	scalars []scalar
	uniform []bool
	known   map[scalar]id
}

// one is the first scalar of every listing.
const one id = 1

func newListing() *listing {
	l := &listing{scalars: []scalar{{}}, uniform: []bool{true}, known: map[scalar]id{}}
	l.number(1)
	return l
}

// push adds a scalar that is known to be new.
func (l *listing) push(s scalar, uniform bool) id {
	l.scalars = append(l.scalars, s)
	l.uniform = append(l.uniform, uniform)
	return id(len(l.scalars) - 1)
}

func (l *listing) find(s scalar) id {
	if l.known[s] == 0 {
		l.known[s] = l.push(s, s.op != opCopy && l.uniform[s.a] && l.uniform[s.b])
	}
	return l.known[s]
}

func (l *listing) number(x float64) id { return l.find(scalar{op: opConstant, alpha: x}) }

// Constant implements symbolic.Arithmetic.
func (l *listing) Constant(x float64) value {
	if fraction, exponent := math.Frexp(x); x == 0 || (math.Abs(fraction) == 0.5 && -8 < exponent && exponent < 8) {
		return value{one, x}
	}
	return value{l.number(x), 1}
}

// Add implements symbolic.Arithmetic.
func (l *listing) Add(x, y value) value {
	switch {
	case x.isZero():
		return y
	case y.isZero():
		return x
	case l.uniform[x.id] && !l.uniform[y.id]:
		x, y = y, x // a uniform scalar takes a factor for free
	}
	ratio := y.factor / x.factor
	scaled := l.plain(value{y.id, math.Abs(ratio)})
	return value{l.find(scalar{op: opAdd, a: x.id, b: scaled, beta: math.Copysign(1, ratio)}), x.factor}
}

// Mul implements symbolic.Arithmetic.
func (l *listing) Mul(x, y value) value {
	if x.id > y.id {
		x, y = y, x
	}
	factor := x.factor * y.factor
	switch {
	case factor == 0:
		return l.Constant(0)
	case x.id == one:
		return value{y.id, factor}
	case l.uniform[x.id] && !l.uniform[y.id]:
		return value{l.find(scalar{op: opMul, a: l.plain(value{x.id, factor}), b: y.id}), 1}
	case l.uniform[y.id] && !l.uniform[x.id]:
		return value{l.find(scalar{op: opMul, a: l.plain(value{y.id, factor}), b: x.id}), 1}
	}
	product := value{l.find(scalar{op: opMul, a: x.id, b: y.id}), factor}
	if size := math.Abs(factor); size < 0x1p-32 || size > 0x1p32 { // before it overflows
		return value{l.plain(product), 1}
	}
	return product
}

// Div implements symbolic.Arithmetic. Derivatives divide by the same thing again and again,
// so it multiplies by the inverse.
func (l *listing) Div(x, y value) value {
	switch {
	case y.isZero():
		return l.Mul(x, l.Constant(math.Inf(1)))
	case y.id == one:
		return l.Mul(x, value{one, 1 / y.factor})
	}
	return l.Mul(x, value{l.find(scalar{op: opInverse, a: y.id}), 1 / y.factor})
}

// apply returns a stock op of single elements.
func (l *listing) apply(kind symbolic.Kind, x, y value) value {
	switch kind {
	case symbolic.Add:
		return l.Add(x, y)
	case symbolic.Sub:
		return l.Add(x, value{y.id, -y.factor})
	case symbolic.Neg:
		return value{x.id, -x.factor}
	case symbolic.Mul, symbolic.Square:
		return l.Mul(x, y)
	case symbolic.Div:
		return l.Div(x, y)
	case symbolic.Sqrt:
		return value{l.find(scalar{op: opSqrt, a: l.plain(x)}), 1}
	}
	return value{l.find(scalar{op: opFunction, a: l.plain(x), index: int32(kind)}), 1}
}

// plain returns the scalar that equals v.
func (l *listing) plain(v value) id {
	switch {
	case v.factor == 1:
		return v.id
	case v.id == one || v.isZero():
		return l.number(v.factor)
	}
	return l.find(scalar{op: opMul, a: l.number(v.factor), b: v.id})
}

// inRow returns a scalar that equals v, and has a number in every lane.
func (l *listing) inRow(v value) id {
	x := l.plain(v)
	if l.uniform[x] {
		return l.find(scalar{op: opCopy, a: x})
	}
	return x
}
