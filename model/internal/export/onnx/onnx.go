// Package onnx writes a function of one number as an ONNX model in float64.
package onnx

import (
	"encoding/binary"
	"fmt"
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/mclnn-go/mclnn/graph"
)

const (
	irVersion = 7
	opset     = 13

	typeInt64  = 7
	typeDouble = 11
)

// A message is an encoded protocol buffer. The numbers below are the fields of
// onnx.proto.
type message []byte

func (m message) number(field protowire.Number, value int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(value))
}

func (m message) nested(field protowire.Number, value message) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), value)
}

func (m message) text(field protowire.Number, value string) message {
	return m.nested(field, message(value))
}

// A builder collects a GraphProto.
type builder struct {
	graph message
	names int
}

func (b *builder) newName() string {
	b.names++
	return fmt.Sprint("t", b.names)
}

// constant adds a TensorProto: dims 1, data_type 2, name 8, raw_data 9.
func (b *builder) constant(dataType int, values any, shape ...int) string {
	var tensor message
	for _, size := range shape {
		tensor = tensor.number(1, size)
	}
	raw, _ := binary.Append(nil, binary.LittleEndian, values) // numbers always encode
	name := b.newName()
	b.graph = b.graph.nested(5, tensor.number(2, dataType).text(8, name).nested(9, raw))
	return name
}

// named adds a NodeProto: input 1, output 2, op_type 4.
func (b *builder) named(output, op string, inputs ...string) string {
	var node message
	for _, input := range inputs {
		node = node.text(1, input)
	}
	b.graph = b.graph.nested(1, node.text(2, output).text(4, op))
	return output
}

func (b *builder) op(op string, inputs ...string) string { return b.named(b.newName(), op, inputs...) }

// declare adds a ValueInfoProto for a vector of any length, as input (11) or output (12).
func (b *builder) declare(field protowire.Number, name string) {
	shape := message{}.nested(1, message{}.text(2, "batch"))
	tensorType := message{}.number(1, typeDouble).nested(2, shape)
	b.graph = b.graph.nested(field, message{}.text(1, name).nested(2, message{}.nested(1, tensorType)))
}

// translate adds one operation. Samples are columns, which broadcasting extends
// to any batch.
func (b *builder) translate(o graph.Operation, input string, args []string) string {
	scalar := func(x float64) string { return b.constant(typeDouble, []float64{x}) }
	softplus := func(x string) string { // runtimes have theirs only in float32
		size := b.op("Abs", x)
		tail := b.op("Log", b.op("Add", scalar(1), b.op("Exp", b.op("Neg", size))))
		return b.op("Add", b.op("Mul", scalar(0.5), b.op("Add", x, size)), tail)
	}
	switch o.Name {
	case "Input":
		return b.op("Reshape", input, b.constant(typeInt64, []int64{1, -1}, 2))
	case "Constant":
		return b.constant(typeDouble, o.Values, o.Rows, o.Cols)
	case "Square":
		return b.op("Mul", args[0], args[0])
	case "MatMulTransA":
		return b.op("MatMul", b.op("Transpose", args[0]), args[1])
	case "Cos": // runtimes have only the sine in float64
		return b.op("Sin", b.op("Add", args[0], scalar(math.Pi/2)))
	case "Softplus":
		return softplus(args[0])
	case "Sigmoid":
		return b.op("Exp", b.op("Neg", softplus(b.op("Neg", args[0]))))
	}
	return b.op(o.Name, args...)
}

// Encode returns the model whose outputs are the given results of the operations.
func Encode(operations []graph.Operation, input string, results []int, outputs []string, metadata [][2]string) []byte {
	b := &builder{graph: message{}.text(2, "mclnn")}
	b.declare(11, input)
	var values []string
	for _, o := range operations {
		var args []string
		for _, arg := range o.Args {
			args = append(args, values[arg])
		}
		values = append(values, b.translate(o, input, args))
	}
	for i, result := range results {
		b.declare(12, b.named(outputs[i], "Reshape", values[result], b.constant(typeInt64, []int64{-1}, 1)))
	}
	operatorSet := message{}.text(1, "").number(2, opset)
	// ModelProto: ir_version 1, producer_name 2, graph 7, opset_import 8, metadata_props 14.
	model := message{}.number(1, irVersion).text(2, "mclnn").nested(7, b.graph).nested(8, operatorSet)
	for _, entry := range metadata {
		model = model.nested(14, message{}.text(1, entry[0]).text(2, entry[1]))
	}
	return model
}
