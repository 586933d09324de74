package dynamics

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// NewSites returns the Potential of any law, on the engine of sites, which has yet to be given a
// system. It reads the curves from tables, but for even ones with no bounds.
func NewSites(law *sites.Law, weights []float64) (*sites.Engine, error) {
	values := sites.Values{Weights: weights, Curves: make([]lanes.Curve, len(law.Curves))}
	hasTable := func(c *sites.Curve) bool { return !c.Even || c.Domain != [2]float64{} }
	for i, c := range law.Curves {
		if !hasTable(c) {
			continue
		}
		value, slope, err := compile(c, weights, 1, 1)
		if err != nil {
			return nil, err
		}
		if values.Curves[i] = (table{chebyshev.NewTable(0, value), chebyshev.NewTable(0, slope)}); c.Even {
			basis := spline.NewEvenBasis(c.Domain[0], c.Domain[1], evenSplines)
			pieces, err := basis.Interpolate(value)
			if err != nil {
				return nil, err
			}
			values.Curves[i] = c.From(pieces)
		}
	}
	engine := law.Compile(sites.Options{Tabulated: hasTable}).NewEngine()
	engine.Load(values)
	return engine, nil
}

// evenSplines hold a network's slope to about 1e-11, and stay in the first cache.
const evenSplines = 256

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
