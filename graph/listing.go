package graph

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/internal/symbolic"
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
	// IsWeight says that they are the weights from index First on.
	IsWeight bool
	First    int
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
	index := map[symbolic.Node]int{}
	for _, n := range symbolic.Ancestors(outputs, nil) {
		if isAlias(n) {
			index[n] = index[n.Args()[0]]
			continue
		}
		if n.Kind() == symbolic.Custom {
			return nil, nil, fmt.Errorf("cannot list the op %v", n.Op())
		}
		op := Operation{Name: n.Kind().String(), Rows: n.Rows(), Cols: n.Cols()}
		if i := slices.Index(w.matrices(), n); i >= 0 {
			op.IsWeight, op.First = true, w.table().First(i)
			op.Name, op.Values = "Constant", weights[op.First:][:n.Size()]
		} else if n.Kind() == symbolic.Fill {
			op.Name, op.Values = "Constant", slices.Repeat([]float64{n.Value()}, n.Size())
		}
		for _, arg := range n.Args() {
			op.Args = append(op.Args, index[arg])
		}
		index[n] = len(operations)
		operations = append(operations, op)
	}
	for _, output := range outputs {
		results = append(results, index[output])
	}
	return operations, results, nil
}

// isAlias reports whether a node only gives its argument another identity.
func isAlias(n symbolic.Node) bool {
	_, isView := n.Op().(symbolic.View)
	return isView && n.Shape() == n.Args()[0].Shape()
}
