package symbolic

import (
	"cmp"
	"slices"

	"gorgonia.org/gorgonia"
)

// A Tape runs a graph on Gorgonia's TapeMachine. It is slow, and serves as the
// reference for compiled plans.
type Tape struct {
	machine gorgonia.VM
	outputs []*Node
	values  map[*Node][]float64 // of inputs and fills
}

// NewTape prepares to compute the outputs. Only one tape may run on a graph at
// a time.
func NewTape(outputs []*Node) *Tape {
	t := &Tape{values: map[*Node][]float64{}}
	for _, output := range outputs {
		// A root of its own keeps TapeMachine from reusing an output's memory.
		t.outputs = append(t.outputs, Variable(output, "output"))
	}
	for _, n := range Ancestors(outputs, nil) {
		if len(n.Args) == 0 {
			t.values[n] = slices.Repeat([]float64{n.Value}, n.Size())
		}
	}
	t.machine = gorgonia.NewTapeMachine(outputs[0].Graph.expr.SubgraphRoots(exprs(t.outputs)...))
	return t
}

// Input returns the memory that holds an input's value.
func (t *Tape) Input(n *Node) []float64 {
	if t.values[n] == nil {
		t.values[n] = make([]float64, n.Size())
	}
	return t.values[n]
}

// Output returns the value of output i after the last Run.
func (t *Tape) Output(i int) []float64 { return elements(t.outputs[i].expr.Value()) }

// Run computes the outputs.
func (t *Tape) Run() error {
	for n, values := range t.values {
		if err := gorgonia.Let(n.expr, dense(n, slices.Clone(values))); err != nil {
			return err
		}
	}
	t.machine.Reset()
	g := t.outputs[0].Graph
	g.failure = nil
	err := t.machine.RunAll()
	return cmp.Or(g.failure, err)
}
