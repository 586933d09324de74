package graph

import (
	"fmt"

	"github.com/mclnn-go/mclnn/graph/internal/symbolic"
)

// An Operation is one node of a graph, for translation to other programs.
type Operation struct {
	// Name is "Input", "Constant", or an op such as "Mul", "Sqrt" or "MatMulTransA".
	Name string
	// Args are indices of earlier operations.
	Args       []int
	Rows, Cols int
	// Values are the elements of a Constant.
	Values []float64
}

// List returns the operations by which f maps a number to its results, and the
// index of each result. The weights become constants. f must use only
// element-wise ops, matrix products and derivatives.
func List(weights []float64, f func(x Expr, w *Weights) []Expr) (operations []Operation, results []int, err error) {
	defer symbolic.Catch(&err)
	w := newWeights()
	outputs := nodes(f(w.input(1, 1), w)...)
	if err := w.check(weights); err != nil {
		return nil, nil, err
	}
	constants, index := map[*symbolic.Node][]float64{}, map[*symbolic.Node]int{}
	for i, input := range w.inputs {
		constants[input] = weights[w.firsts[i]:][:input.Size()]
	}
	for _, n := range symbolic.Ancestors(outputs, nil) {
		op := Operation{Name: n.Kind.String(), Rows: n.Rows, Cols: n.Cols, Values: constants[n]}
		for i := 0; n.Kind == symbolic.Fill && i < n.Size(); i++ {
			op.Values = append(op.Values, n.Value)
		}
		if _, isView := n.Op.(symbolic.View); isView && n.Rows == n.Args[0].Rows {
			index[n] = index[n.Args[0]]
			continue
		} else if n.Op != nil {
			return nil, nil, fmt.Errorf("cannot list the op %v", n.Op)
		} else if op.Values != nil {
			op.Name = "Constant"
		}
		for _, arg := range n.Args {
			op.Args = append(op.Args, index[arg])
		}
		index[n], operations = len(operations), append(operations, op)
	}
	for _, output := range outputs {
		results = append(results, index[output])
	}
	return operations, results, nil
}
