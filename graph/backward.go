package graph

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Values returns the elements of float64 nodes, node after node and row after row. For the weights
// that were given to [Import], that is the slice which the Lagrangian takes.
func Values(nodes gorgonia.Nodes) (values []float64, err error) {
	for _, n := range nodes {
		switch {
		case n == nil:
			return nil, fmt.Errorf("a weight is nil")
		case n.Value() == nil || n.Dtype() != gorgonia.Float64:
			return nil, fmt.Errorf("%s has no float64 value: give it one with WithValue, WithInit or Let", n.Name())
		}
		values = append(values, symbolic.Elements(n.Value())...)
	}
	return values, nil
}

// Backward returns the loss at the values of the weights that were given to [Import], and leaves
// its gradient in the weights' nodes. It stands in for a run of your TapeMachine, so Gorgonia's
// Vanilla, Momentum, RMSProp and Adam solvers can follow it:
//
//	solver.Step(gorgonia.NodesToValueGrads(weights))
func Backward(loss Loss, weights gorgonia.Nodes) (float64, error) {
	x, err := Values(weights)
	if err != nil {
		return 0, err
	}
	gradient := make([]float64, len(x))
	value, err := loss.Evaluate(x, gradient)
	if err != nil {
		return 0, err
	}
	for _, n := range weights {
		var own gorgonia.Value = gorgonia.NewF64(gradient[0])
		if _, isScalar := n.Value().(gorgonia.Scalar); !isScalar {
			own = symbolic.Tensor(slices.Clone(gradient[:elementsOf(n)]), n.Value().Shape()...)
		}
		gorgonia.WithGrad(own)(n)
		gradient = gradient[elementsOf(n):]
	}
	return value, nil
}
