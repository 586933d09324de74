package symbolic

import "fmt"

// Weights are the inputs of a graph that are trained. Their values lie in one flat slice.
type Weights struct {
	graph  *Graph
	inputs []Node
	firsts []int
	needed int
}

// NewWeights starts a graph.
func NewWeights() *Weights { return &Weights{graph: NewGraph()} }

// Graph returns the graph that the weights belong to.
func (w *Weights) Graph() *Graph { return w.graph }

// Inputs returns the matrices that have been asked for.
func (w *Weights) Inputs() []Node { return w.inputs }

// First returns the index in the slice of the first element of input i.
func (w *Weights) First(i int) int { return w.firsts[i] }

// Needed returns the least length of the slice.
func (w *Weights) Needed() int { return w.needed }

// Matrix returns the rows×cols weights that start at index first, row after row.
func (w *Weights) Matrix(first, rows, cols int) Node {
	if first < 0 {
		Fail("there is no weight %d", first)
	}
	for i, input := range w.inputs {
		if w.firsts[i] == first && input.Shape() == (Shape{rows, cols}) {
			return input
		}
	}
	matrix := w.graph.Input(rows, cols)
	w.inputs, w.firsts = append(w.inputs, matrix), append(w.firsts, first)
	w.needed = max(w.needed, first+rows*cols)
	return matrix
}

// Check reports whether there are enough values.
func (w *Weights) Check(values []float64) error {
	if len(values) < w.needed {
		return fmt.Errorf("the graph needs %d weights, but got %d", w.needed, len(values))
	}
	return nil
}
