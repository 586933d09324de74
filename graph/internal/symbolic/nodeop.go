package symbolic

import (
	"fmt"
	"hash"
	"slices"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// nodeOp is the Gorgonia op of one node. It fixes the node's shape, which
// Gorgonia's inference loses for dimensions of size 1, keeps TapeMachine from
// overwriting arguments, and makes the node's hash unique.
type nodeOp struct {
	node   *Node
	serial uint32
}

var _ gorgonia.SDOp = nodeOp{}

func (o nodeOp) Arity() int            { return len(o.node.Args) }
func (o nodeOp) ReturnsPtr() bool      { return false }
func (o nodeOp) CallsExtern() bool     { return false }
func (o nodeOp) OverwritesInput() int  { return -1 }
func (o nodeOp) Hashcode() uint32      { return o.serial }
func (o nodeOp) WriteHash(h hash.Hash) { _, _ = fmt.Fprint(h, o.serial) }
func (o nodeOp) DiffWRT(n int) []bool  { return slices.Repeat([]bool{true}, n) }

func (o nodeOp) String() string {
	if o.node.Kind == Custom {
		return o.node.Op.String()
	}
	return stock().rules[o.node.Kind].op.String()
}

func (o nodeOp) Type() hm.Type {
	matrix := gorgonia.TensorType{Dims: 2, Of: gorgonia.Float64}
	return hm.NewFnType(slices.Repeat([]hm.Type{matrix}, o.Arity()+1)...)
}

func (o nodeOp) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return tensor.Shape{o.node.Rows, o.node.Cols}, nil
}

func (o nodeOp) SymDiff(_ gorgonia.Nodes, _, adjoint *gorgonia.Node) (shares gorgonia.Nodes, err error) {
	defer Catch(&err)
	known := o.node.Graph.nodes[adjoint]
	if known == nil {
		return nil, fmt.Errorf("the adjoint of %v was not built by this package", o)
	}
	for arg := range o.node.Args {
		shares = append(shares, o.node.pullback(arg, known).expr)
	}
	return shares, nil
}

func (o nodeOp) Do(values ...gorgonia.Value) (gorgonia.Value, error) {
	n := o.node
	if n.Kind == Custom {
		dst, args := make([]float64, n.Size()), make([][]float64, len(values))
		for i, value := range values {
			args[i] = elements(value)
		}
		n.Graph.failure = n.Op.Run(n, dst, args)
		return dense(n, dst), n.Graph.failure
	}
	value, err := stock().rules[n.Kind].op.Do(values...)
	if err != nil {
		return nil, err
	}
	return dense(n, elements(value)), nil
}

func dense(n *Node, values []float64) *tensor.Dense {
	return tensor.New(tensor.WithShape(n.Rows, n.Cols), tensor.WithBacking(values))
}

func elements(value gorgonia.Value) []float64 {
	if single, ok := value.Data().(float64); ok {
		return []float64{single}
	}
	return value.Data().([]float64)
}
