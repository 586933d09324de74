package dynamics

import (
	"sync"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// Curves compiles the curves of one model, each only once however many simulations read it. It is not
// safe for concurrent use.
type Curves struct {
	weights  []float64
	compiled map[compilation]chebyshev.Function
	// running lets one core at a time call the compiled functions.
	running sync.Mutex
}

// A compilation is a curve or its slope, times a factor.
type compilation struct {
	name    string
	isSlope bool
	factor  float64
}

// NewCurves takes the model's weights.
func NewCurves(weights []float64) *Curves {
	return &Curves{weights: weights, compiled: map[compilation]chebyshev.Function{}}
}

// compile returns a curve and its slope, each times a factor.
func (all *Curves) compile(c *sites.Curve, onValue, onSlope float64) (value, slope chebyshev.Function, err error) {
	value, err = all.once(compilation{c.Name, false, onValue}, c.Function)
	if err != nil {
		return nil, nil, err
	}
	slope, err = all.once(compilation{c.Name, true, onSlope}, func(x graph.Expr, w *graph.Weights) graph.Expr {
		return x.Derivative(func(x graph.Expr) graph.Expr { return c.Function(x, w) })
	})
	return value, slope, err
}

func (all *Curves) once(key compilation, f func(graph.Expr, *graph.Weights) graph.Expr) (chebyshev.Function, error) {
	if all.compiled[key] == nil {
		scaled, err := graph.NewFunction(1, all.weights, func(x graph.Expr, w *graph.Weights) graph.Expr {
			return f(x, w).Scale(key.factor)
		})
		if err != nil {
			return nil, err
		}
		all.compiled[key] = scaled.At
	}
	return all.compiled[key], nil
}
