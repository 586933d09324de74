// Package plan runs a symbolic graph fast: Compile walks the nodes once into a
// flat list of kernel calls, and a Machine runs that list on buffers that are
// laid out beforehand and reused as soon as they are dead.
package plan

import (
	"math"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A buffer is memory that one instruction writes.
type buffer struct {
	size, offset int
	pinned       bool    // never reused: an input, a constant or an output
	fill         float64 // the value that it starts with
}

type opcode uint8

const (
	opAdd opcode = iota
	opMul
	opMulAdd
	opAffine
	opSqrt
	opInverse
	opFunction
	// From here on the result may not overwrite an argument.
	opMatMul
	opCustom
)

type instruction struct {
	code        opcode
	dst         *buffer
	args        []*buffer
	alpha, beta float64
	call        *call // for opFunction, opMatMul and opCustom
}

// A call is what an instruction needs to know of its node. It is read out when
// compiling, since machines run at once and a graph is not safe for that.
type call struct {
	kind   symbolic.Kind
	op     symbolic.Op
	result symbolic.Shape
	args   []symbolic.Shape
}

func calling(code opcode, n symbolic.Node) instruction {
	c := &call{kind: n.Kind(), op: n.Op(), result: n.Shape()}
	for _, arg := range n.Args() {
		c.args = append(c.args, arg.Shape())
	}
	return instruction{code: code, call: c}
}

// A Plan is a compiled graph. Any number of machines can run it at once.
type Plan struct {
	code    []instruction
	inputs  map[symbolic.Node]*buffer
	outputs []*buffer
	fills   []*buffer
	memory  int
}

// A value is scale × buffer, or scale × buffer ⊙ times. Carrying constant
// factors and one product along lets the next addition apply them for free.
type value struct {
	scale         float64
	buffer, times *buffer
}

// shared identifies a result that several nodes may need.
type shared struct {
	code  opcode
	a, b  *buffer
	alpha float64
}

type fillKey struct {
	size int
	bits uint64 // a NaN would equal no key
}

type compiler struct {
	Plan
	values map[symbolic.Node]value
	shared map[shared]*buffer
	filled map[fillKey]*buffer
}

// Compile returns the plan that computes the outputs. It takes any given nodes for inputs.
func Compile(outputs []symbolic.Node, given ...symbolic.Node) *Plan {
	c := &compiler{values: map[symbolic.Node]value{}, shared: map[shared]*buffer{}, filled: map[fillKey]*buffer{}}
	c.inputs = map[symbolic.Node]*buffer{}
	for _, n := range given {
		c.values[n] = c.input(n)
	}
	nodes := symbolic.Ancestors(outputs, func(n symbolic.Node) bool { return c.inputs[n] != nil })
	uses := map[symbolic.Node]int{}
	for _, n := range nodes {
		for _, arg := range n.Args() {
			uses[arg]++
		}
	}
	for _, n := range nodes {
		if n.Kind() == symbolic.Fill {
			continue
		}
		c.values[n] = c.lower(n)
		if uses[n] > 1 {
			c.values[n] = c.scaled(n)
		}
	}
	for _, n := range outputs {
		output := c.plain(n)
		output.pinned = true
		c.outputs = append(c.outputs, output)
	}
	c.layOut()
	return &c.Plan
}

func (c *compiler) input(n symbolic.Node) value {
	c.inputs[n] = &buffer{size: n.Size(), pinned: true}
	return value{1, c.inputs[n], nil}
}

func (c *compiler) lower(n symbolic.Node) value {
	if n.Kind() == symbolic.Input {
		return c.input(n)
	}
	args := n.Args()
	a, b := args[0], args[len(args)-1]
	switch n.Kind() {
	case symbolic.Add:
		return c.sum(c.values[a], b)
	case symbolic.Sub:
		return c.sum(c.values[b].by(-1), a)
	case symbolic.Neg:
		return c.values[a].by(-1)
	case symbolic.Mul, symbolic.Square:
		if b.Kind() == symbolic.Fill {
			return c.values[a].by(b.Value())
		}
		x, y := c.scaled(a), c.scaled(b)
		return value{x.scale * y.scale, x.buffer, y.buffer}
	case symbolic.Div:
		// Derivatives divide by the same thing again and again.
		y := c.scaled(b)
		inverse := c.once(shared{code: opInverse, a: y.buffer})
		if a.Kind() == symbolic.Fill {
			return value{a.Value() / y.scale, inverse, nil}
		}
		x := c.scaled(a)
		return value{x.scale / y.scale, x.buffer, inverse}
	case symbolic.Sqrt:
		return c.emit(instruction{code: opSqrt}, n.Size(), c.plain(a))
	case symbolic.MatMul, symbolic.MatMulTransA, symbolic.MatMulTransB:
		x, y := c.scaled(a), c.scaled(b)
		return c.emit(calling(opMatMul, n), n.Size(), x.buffer, y.buffer).by(x.scale * y.scale)
	case symbolic.Custom:
		return c.custom(n)
	default:
		return c.emit(calling(opFunction, n), n.Size(), c.plain(a))
	}
}

func (v value) by(factor float64) value { return value{v.scale * factor, v.buffer, v.times} }

// sum returns x + other.
func (c *compiler) sum(x value, other symbolic.Node) value {
	size := other.Size()
	switch y := c.values[other]; {
	case x.times != nil:
		y = c.scaled(other)
		return c.emit(instruction{code: opMulAdd, alpha: x.scale, beta: y.scale}, size, x.buffer, x.times, y.buffer)
	case other.Kind() == symbolic.Fill:
		return c.emit(instruction{code: opAffine, alpha: x.scale, beta: other.Value()}, size, x.buffer)
	case y.times != nil:
		return c.emit(instruction{code: opMulAdd, alpha: y.scale, beta: x.scale}, size, y.buffer, y.times, x.buffer)
	default:
		return c.emit(instruction{code: opAdd, alpha: x.scale, beta: y.scale}, size, x.buffer, y.buffer)
	}
}

func (c *compiler) custom(n symbolic.Node) value {
	switch n.Op().(type) {
	case symbolic.View:
		return c.scaled(n.Args()[0])
	case symbolic.LinearOp:
		x := c.scaled(n.Args()[0])
		return c.emit(calling(opCustom, n), n.Size(), x.buffer).by(x.scale)
	}
	var args []*buffer
	for _, arg := range n.Args() {
		args = append(args, c.plain(arg))
	}
	return c.emit(calling(opCustom, n), n.Size(), args...)
}

// scaled returns the value of n with no product pending.
func (c *compiler) scaled(n symbolic.Node) value {
	if n.Kind() == symbolic.Fill {
		key := fillKey{n.Size(), math.Float64bits(n.Value())}
		if c.filled[key] == nil {
			c.filled[key] = &buffer{size: key.size, pinned: true, fill: math.Float64frombits(key.bits)}
			c.fills = append(c.fills, c.filled[key])
		}
		return value{1, c.filled[key], nil}
	}
	v := c.values[n]
	if v.times == nil {
		return v
	}
	return value{v.scale, c.once(shared{code: opMul, a: v.buffer, b: v.times}), nil}
}

// plain returns a buffer that holds exactly n.
func (c *compiler) plain(n symbolic.Node) *buffer {
	v := c.scaled(n)
	if v.scale == 1 {
		return v.buffer
	}
	return c.once(shared{code: opAffine, a: v.buffer, alpha: v.scale})
}

func (c *compiler) once(key shared) *buffer {
	if c.shared[key] == nil {
		args := []*buffer{key.a}
		if key.b != nil {
			args = append(args, key.b)
		}
		c.shared[key] = c.emit(instruction{code: key.code, alpha: key.alpha}, key.a.size, args...).buffer
	}
	return c.shared[key]
}

func (c *compiler) emit(in instruction, size int, args ...*buffer) value {
	in.dst, in.args = &buffer{size: size}, args
	c.code = append(c.code, in)
	return value{1, in.dst, nil}
}
