package dynamics

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// NewSites returns the potential of any law, on the engine of sites. It reads the curves from tables.
func NewSites(law *sites.Law, weights []float64, system *data.System) (Potential, error) {
	values := sites.Values{Weights: weights}
	for _, c := range law.Curves {
		value, slope, err := compile(c, weights, 1, 1)
		if err != nil {
			return nil, err
		}
		values.Curves = append(values.Curves, table{chebyshev.NewTable(0, value), chebyshev.NewTable(0, slope)})
	}
	engine := law.Compile(sites.Options{Tabulated: func(*sites.Curve) bool { return true }}).NewEngine()
	engine.Load(values)
	engine.Use(system)
	return engine, nil
}

// compile returns a curve and its slope, each times a factor.
func compile(c *sites.Curve, weights []float64, onValue, onSlope float64) (value, slope chebyshev.Function, err error) {
	values, err := graph.NewFunction(1, weights, func(x graph.Expr, w *graph.Weights) graph.Expr {
		return c.Function(x, w).Scale(onValue)
	})
	if err != nil {
		return nil, nil, err
	}
	slopes, err := graph.NewFunction(1, weights, func(x graph.Expr, w *graph.Weights) graph.Expr {
		return x.Derivative(func(x graph.Expr) graph.Expr { return c.Function(x, w) }).Scale(onSlope)
	})
	if err != nil {
		return nil, nil, err
	}
	return values.At, slopes.At, nil
}

// A table has a curve and its slope, which is all that forces need. It is a lanes.Curve.
type table [2]*chebyshev.Table

func (t table) Read(dst []float64, order int, x, _ []float64) {
	for i := range dst {
		dst[i] = t[order].At(x[i] * x[i])
	}
}
