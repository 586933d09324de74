package graph

import (
	"fmt"

	"github.com/mclnn-go/mclnn/graph/internal/symbolic"
)

// Weights gives a graph its trainable parameters, which callers keep in one
// flat slice.
type Weights struct {
	graph  *symbolic.Graph
	inputs []symbolic.Node
	firsts []int // the index of each input's first element
	needed int   // the least length of the slice
}

// newWeights starts a graph.
func newWeights() *Weights { return &Weights{graph: symbolic.NewGraph()} }

// Matrix returns the rows×cols weights that start at index first, row after row.
func (w *Weights) Matrix(first, rows, cols int) Expr {
	if first < 0 {
		symbolic.Fail("there is no weight %d", first)
	}
	for i, input := range w.inputs {
		if w.firsts[i] == first && input.Rows() == rows && input.Cols() == cols {
			return Expr{input}
		}
	}
	matrix := w.input(rows, cols)
	w.inputs, w.firsts = append(w.inputs, matrix.node), append(w.firsts, first)
	w.needed = max(w.needed, first+rows*cols)
	return matrix
}

// Scalar returns the weight at the given index.
func (w *Weights) Scalar(index int) Expr { return w.Matrix(index, 1, 1) }

// input returns a new input of the graph that is not a weight.
func (w *Weights) input(rows, cols int) Expr { return Expr{w.graph.Input(rows, cols)} }

func (w *Weights) check(values []float64) error {
	if len(values) < w.needed {
		return fmt.Errorf("the graph needs %d weights, but got %d", w.needed, len(values))
	}
	return nil
}

// withGradient returns a loss, followed by the adjoints of w.inputs.
func (w *Weights) withGradient(loss Expr) []symbolic.Node {
	return append(nodes(loss), symbolic.Pullback(nodes(loss), nodes(loss.Fill(1)), w.inputs)...)
}

// load copies the weights into a machine.
func (w *Weights) load(m machine, values []float64) {
	for i, input := range w.inputs {
		copy(m.Input(input), values[w.firsts[i]:])
	}
}

// collect adds to gradient the machine's outputs from firstOutput on, which are
// the adjoints of w.inputs.
func (w *Weights) collect(gradient []float64, m machine, firstOutput int) {
	for i, first := range w.firsts {
		adjoint := m.Output(firstOutput + i)
		accumulate(gradient[first:first+len(adjoint)], adjoint)
	}
}
