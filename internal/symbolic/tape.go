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
	outputs []Node
	inputs  map[Node][]float64
}

// NewTape prepares to compute the outputs. Only one tape may run on a graph at
// a time.
func NewTape(outputs []Node) *Tape {
	t := &Tape{inputs: map[Node][]float64{}}
	for _, output := range outputs {
		// A root of its own keeps TapeMachine from reusing an output's memory.
		t.outputs = append(t.outputs, Variable(output, "output"))
	}
	g := outputs[0].graph
	// TapeMachine refuses a graph without inputs, which constant outputs would make.
	roots := append(slices.Clone(t.outputs), g.Input(1, 1))
	for _, n := range Ancestors(roots, nil) {
		if n.Kind() == Input {
			t.inputs[n] = make([]float64, n.Size())
		}
	}
	t.machine = gorgonia.NewTapeMachine(g.expr.SubgraphRoots(exprs(roots)...))
	return t
}

// Input returns the memory that holds an input's value. It is empty for an input
// that no output needs.
func (t *Tape) Input(n Node) []float64 { return t.inputs[n] }

// Output returns the value of output i after the last Run.
func (t *Tape) Output(i int) []float64 { return Elements(t.outputs[i].expr.Value()) }

// Run computes the outputs.
func (t *Tape) Run() error {
	for n, values := range t.inputs {
		if err := gorgonia.Let(n.expr, dense(n.Shape(), slices.Clone(values))); err != nil {
			return err
		}
	}
	t.machine.Reset()
	g := t.outputs[0].graph
	g.failure = nil
	err := t.machine.RunAll()
	return cmp.Or(g.failure, err)
}
