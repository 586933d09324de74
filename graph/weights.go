package graph

import "github.com/mclnn-go/mclnn/internal/symbolic"

// Weights gives a graph its trainable parameters, which callers keep in one
// flat slice.
type Weights symbolic.Weights

// newWeights starts a graph.
func newWeights() *Weights { return (*Weights)(symbolic.NewWeights()) }

// Matrix returns the rows×cols weights that start at index first, row after row.
func (w *Weights) Matrix(first, rows, cols int) Expr {
	return Expr(w.table().Matrix(first, rows, cols))
}

// Scalar returns the weight at the given index.
func (w *Weights) Scalar(index int) Expr { return w.Matrix(index, 1, 1) }

func (w *Weights) table() *symbolic.Weights     { return (*symbolic.Weights)(w) }
func (w *Weights) matrices() []symbolic.Node    { return w.table().Inputs() }
func (w *Weights) count() int                   { return w.table().Needed() }
func (w *Weights) check(values []float64) error { return w.table().Check(values) }

// input returns a new input of the graph that is not a weight.
func (w *Weights) input(rows, cols int) Expr { return Expr(w.table().Graph().Input(rows, cols)) }

// withGradient returns a loss, followed by the adjoints of the matrices.
func (w *Weights) withGradient(loss Expr) []symbolic.Node {
	return append(nodes(loss), symbolic.Pullback(nodes(loss), nodes(loss.Fill(1)), w.matrices())...)
}

// load copies the weights into a machine.
func (w *Weights) load(m machine, values []float64) {
	for i, matrix := range w.matrices() {
		copy(m.Input(matrix), values[w.table().First(i):])
	}
}

// collect adds to gradient the machine's outputs from firstOutput on, which are
// the adjoints of the matrices.
func (w *Weights) collect(gradient []float64, m machine, firstOutput int) {
	for i := range w.matrices() {
		adjoint := m.Output(firstOutput + i)
		accumulate(gradient[w.table().First(i):][:len(adjoint)], adjoint)
	}
}
