package learn

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
)

// whitened is a loss with free starts, in better coordinates. Each coordinate of
// a start gets an offset and a tilt about the window's middle. In free flight
// these two are independent, and one unit of either changes the loss about as
// much as one unit of a weight does, whatever the data's units.
type whitened struct {
	inner   graph.Loss
	problem *problem
	weights int
	unit    float64
	x       []float64
}

func newWhitened(inner graph.Loss, p *problem, weights int) *whitened {
	return &whitened{
		inner: inner, problem: p, weights: weights, x: make([]float64, weights+len(p.starts)),
		unit: math.Sqrt(p.freeFlightLoss() * float64(len(p.starts)) / 6),
	}
}

// eachStart visits every coordinate of every start: the places of its position and
// velocity among the parameters, and what a unit of tilt adds to each.
func (w *whitened) eachStart(visit func(q, v int, tiltQ, tiltV float64)) {
	first := w.weights
	for _, window := range w.problem.windows {
		n, duration := 3*window.System.Len(), window.Interval*float64(len(window.Frames)-1)
		for i := range n {
			visit(first+i, first+n+i, -math.Sqrt(3)*w.unit, math.Sqrt(12)*w.unit/duration)
		}
		first += 2 * n
	}
}

// expand returns the parameters that the inner loss takes.
func (w *whitened) expand(z []float64) []float64 {
	copy(w.x, z[:w.weights])
	w.eachStart(func(q, v int, tiltQ, tiltV float64) { w.x[q], w.x[v] = w.unit*z[q]+tiltQ*z[v], tiltV*z[v] })
	return w.x
}

func (w *whitened) Evaluate(z, gradient []float64) (float64, error) {
	loss, err := w.inner.Evaluate(w.expand(z), gradient)
	if err != nil || gradient == nil {
		return loss, err
	}
	w.eachStart(func(q, v int, tiltQ, tiltV float64) {
		gradient[q], gradient[v] = w.unit*gradient[q], tiltQ*gradient[q]+tiltV*gradient[v]
	})
	return loss, nil
}

// frozen is a loss whose weights an optimiser leaves alone.
type frozen struct {
	inner   graph.Loss
	weights int
}

func (f frozen) Evaluate(x, gradient []float64) (float64, error) {
	loss, err := f.inner.Evaluate(x, gradient)
	clear(gradient[:min(f.weights, len(gradient))])
	return loss, err
}
