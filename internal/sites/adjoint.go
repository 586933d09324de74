package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// withAdjoints turns a function into its reverse sweep, from seeds for its outputs to the moving
// inputs and the weights.
func withAdjoints(f lanes.Function, moving []symbolic.Node) lanes.Function {
	for _, n := range f.Outputs {
		f.Seeds = append(f.Seeds, n.Graph().Input(n.Rows(), 1))
	}
	swept := symbolic.Pullback(f.Outputs, f.Seeds, slices.Concat(moving, f.Weights.Inputs()))
	f.Outputs, f.Gradient = swept[:len(moving)], swept[len(moving):]
	return f
}

// pullBack takes the adjoint of the forces back through a row of passes. It leaves the adjoints of
// the positions and velocities in e.adjoints, and adds the adjoint of the sites' own weights to gradient.
// That of the other weights waits for collect.
func (e *Engine) pullBack(row []*pass, q, v, forceAdjoint, gradient []float64) error {
	err := e.begin(q, v)
	for _, at := range row {
		if at.feeds && err == nil {
			err = e.sweep(at, values)
		}
	}
	e.adjoints[force], e.gradient = forceAdjoint, gradient
	for k := range quantity(len(e.adjoints)) {
		if k == position || k == velocity {
			e.adjoints[k] = kernel.Zeros(e.adjoints[k], len(q))
		} else if k != force && e.isComputed(k) {
			e.adjoints[k] = kernel.Zeros(e.adjoints[k], len(e.numbers[k]))
		}
	}
	for _, at := range slices.Backward(row) {
		if err == nil {
			err = e.sweep(at, adjoints)
		}
	}
	return err
}

// collect adds to gradient what the machines have summed since the last call.
func (e *Engine) collect(gradient []float64) {
	for i := range e.stations {
		for _, machines := range e.stations[i].machines {
			if m := machines[adjoints]; m != nil {
				m.Collect(gradient)
			}
		}
	}
}
