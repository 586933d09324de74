package leastsq

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
)

// Mismatch returns what Imitate minimises, for optimisers that want only a gradient: the mean squared
// relative difference between the networks and the splines with the given coefficients.
func (n *Network) Mismatch(coefficients []float64) graph.Loss { return mismatch{n, coefficients} }

type mismatch struct {
	*Network
	wanted []float64
}

// Evaluate implements graph.Loss.
func (m mismatch) Evaluate(weights, gradient []float64) (loss float64, err error) {
	clear(gradient)
	for i, p := range m.curves {
		if p.idle {
			continue
		}
		misses, err := p.values(weights, p.nodes)
		if err != nil {
			return 0, err
		}
		floats.Sub(misses, times(p.splines, m.Coefficients(i, m.wanted)))
		floats.Div(misses, p.size)
		share := 1 / float64(len(p.nodes)*len(m.curves))
		loss += share * floats.Dot(misses, misses)
		if gradient == nil {
			continue
		}
		derivatives := p.newDerivatives()
		if err := p.differentiate(derivatives, weights); err != nil {
			return 0, err
		}
		floats.Div(misses, p.size)
		first, end := p.atOne.Weights()
		floats.AddScaled(gradient[first:end], 2*share, times(derivatives.T(), misses))
	}
	return loss, nil
}
