package symbolic

import (
	"encoding/binary"
	"hash"
	"hash/fnv"
	"math"
	"slices"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

var matrixType hm.Type = gorgonia.TensorType{Dims: 2, Of: gorgonia.Float64}

// An operation is the gorgonia.Op of every node but an input. It wraps a stock or
// a custom op in the guards against Gorgonia's traps: it declares its shape, which
// Gorgonia's inference loses for dimensions of size 1, it keeps TapeMachine from
// overwriting arguments, and its salt steers the node to a free hash.
type operation struct {
	kind   Kind
	value  float64 // of a Fill
	custom Op      // of a Custom
	arity  int
	shape  Shape
	salt   uint32
	graph  *Graph
}

var _ gorgonia.Op = operation{}

func (o operation) Arity() int           { return o.arity }
func (o operation) ReturnsPtr() bool     { return false }
func (o operation) CallsExtern() bool    { return false }
func (o operation) OverwritesInput() int { return -1 }

func (o operation) String() string {
	if o.kind == Custom {
		return o.custom.String()
	}
	return o.kind.String()
}

func (o operation) equals(other operation) bool {
	sameValue := math.Float64bits(o.value) == math.Float64bits(other.value)
	return o.kind == other.kind && o.shape == other.shape && sameValue && o.String() == other.String()
}

func (o operation) WriteHash(h hash.Hash) {
	key := binary.LittleEndian.AppendUint64([]byte(o.String()), math.Float64bits(o.value))
	_, _ = h.Write(binary.LittleEndian.AppendUint32(key, o.salt)) // a hash cannot fail
}

func (o operation) Hashcode() uint32 {
	h := fnv.New32a()
	o.WriteHash(h)
	return h.Sum32()
}

func (o operation) Type() hm.Type {
	if o.arity == 0 {
		return matrixType
	}
	return hm.NewFnType(slices.Repeat([]hm.Type{matrixType}, o.arity+1)...)
}

func (o operation) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return tensor.Shape{o.shape.Rows, o.shape.Cols}, nil
}

// Do is how TapeMachine runs the node.
func (o operation) Do(values ...gorgonia.Value) (gorgonia.Value, error) {
	switch o.kind {
	case Fill:
		return dense(o.shape, slices.Repeat([]float64{o.value}, o.shape.Size())), nil
	case Custom:
		result := Matrix{o.shape, make([]float64, o.shape.Size())}
		args := make([]Matrix, len(values))
		for i, value := range values {
			args[i] = Matrix{Shape{value.Shape()[0], value.Shape()[1]}, Elements(value)}
		}
		o.graph.failure = o.custom.Run(result, args)
		return dense(o.shape, result.Data), o.graph.failure
	}
	value, err := stock().rules[o.kind].op.Do(values...)
	if err != nil {
		return nil, err
	}
	return dense(o.shape, Elements(value)), nil
}

func dense(shape Shape, values []float64) *tensor.Dense {
	return Tensor(values, shape.Rows, shape.Cols)
}
