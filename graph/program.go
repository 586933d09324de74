package graph

import (
	"fmt"

	"github.com/mclnn-go/mclnn/graph/internal/plan"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// maxMachineBytes keeps an oversized graph from exhausting memory.
const maxMachineBytes = 2 << 30

// A machine computes the outputs of a graph: a plan.Machine or a symbolic.Tape.
type machine interface {
	Input(n symbolic.Node) []float64
	Output(i int) []float64
	Run() error
}

// compile returns a machine for each worker. Except on a tape, it takes the given nodes for inputs.
func compile(outputs []symbolic.Node, workers int, onTape bool, given ...symbolic.Node) ([]machine, error) {
	if onTape {
		if err := sizeOf(outputs).checkForTape(); err != nil {
			return nil, err
		}
		return []machine{symbolic.NewTape(outputs)}, nil
	}
	compiled := plan.Compile(outputs, given...)
	if compiled.Bytes() > maxMachineBytes {
		return nil, fault.Input("the graph needs %.1f GiB a core, over the limit of 2: "+
			"use fewer particles or a narrower network", float64(compiled.Bytes())/(1<<30))
	}
	machines := make([]machine, workers)
	for i := range machines {
		machines[i] = compiled.NewMachine()
	}
	return machines, nil
}

func accumulate(dst, x []float64) { kernel.Add(dst, 1, dst, 1, x) }

// setColumn writes one sample into a matrix of cols columns. An unused input
// has no memory, and is skipped.
func setColumn(matrix []float64, cols, col int, sample []float64) {
	for row, x := range sample[:min(len(sample), len(matrix))] {
		matrix[row*cols+col] = x
	}
}

// A Function is a compiled expression with fixed weights. It is not safe for
// concurrent use.
type Function struct {
	machine    machine
	input      symbolic.Node
	shape      symbolic.Shape // of the input
	resultRows int
}

// NewFunction compiles f, which maps samples of the given number of rows to
// results, column by column.
func NewFunction(rows int, weights []float64, f func(x Expr, w *Weights) Expr) (_ *Function, err error) {
	defer symbolic.Catch(&err)
	w := newWeights()
	cols := 32
	if rows > smallSystem {
		cols = 1
	}
	input := w.input(rows, cols)
	output := f(input, w)
	output = Expr(symbolic.Spread(nodes(output)[0], cols))
	if err := w.check(weights); err != nil {
		return nil, err
	}
	machines, err := compile(nodes(output), 1, false)
	if err != nil {
		return nil, err
	}
	w.load(machines[0], weights)
	return &Function{machines[0], input.node(), input.node().Shape(), output.Rows()}, nil
}

// At evaluates the function. Samples follow one another, and so do results.
func (f *Function) At(samples []float64) ([]float64, error) {
	rows, cols := f.shape.Rows, f.shape.Cols
	if len(samples)%rows != 0 {
		return nil, fmt.Errorf("%d numbers are no whole samples of %d each", len(samples), rows)
	}
	count := len(samples) / rows
	results := make([]float64, 0, count*f.resultRows)
	for first := 0; first < count; first += cols {
		for col := range cols {
			setColumn(f.machine.Input(f.input), cols, col, samples[min(first+col, count-1)*rows:][:rows])
		}
		if err := f.machine.Run(); err != nil {
			return nil, err
		}
		for col := range min(cols, count-first) {
			for row := range f.resultRows {
				results = append(results, f.machine.Output(0)[row*cols+col])
			}
		}
	}
	return results, nil
}
