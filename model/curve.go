package model

import (
	"maps"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// Ends say how a learned function of one number goes on below and above its data.
type Ends = curve.Ends

// A function maps each number of a row to another.
type function = curve.Function

// A learnedCurve is a function of one number that a network gives, with what it does beyond its data.
type learnedCurve struct {
	*network
	// plain is the function within its data.
	plain func(x graph.Expr, w *graph.Weights) graph.Expr
	ends  Ends
	// seen returns the range of its arguments in the data, or zeros. It is nil if training shapes the
	// curve for all that the argument can be.
	seen func(p plotter) ([2]float64, error)
	// below chooses how it goes on towards zero.
	below func(p plotter, d curve.Data) (curve.Continuation, error)
	// signed says that its argument may be negative.
	signed bool
	// end, if positive, is a cutoff of its argument. endsAtZero says that the curve and its slope vanish there.
	end        float64
	endsAtZero bool
}

// addCurve adds a network of one number. shape turns that into the curve.
func (l *layout) addCurve(name string, shape func(network function, x graph.Expr) graph.Expr) *learnedCurve {
	c := &learnedCurve{network: l.addNetwork(name, 1), ends: l.continuations[name], below: below}
	c.plain = func(x graph.Expr, w *graph.Weights) graph.Expr {
		return shape(func(input graph.Expr) graph.Expr { return c.apply(input, w) }, x)
	}
	l.curves = append(l.curves, c)
	return c
}

// at returns the curve, also beyond its data.
func (c *learnedCurve) at(x graph.Expr, w *graph.Weights) graph.Expr {
	continued := c.ends.Extend(func(x graph.Expr) graph.Expr { return c.plain(x, w) })
	if c.endsAtZero && c.end > 0 && c.ends.Above.Width != 0 {
		return continued(x).Sub(continued(x.Fill(c.end)))
	}
	return continued(x)
}

func (d Design) checkContinuations() error {
	curves := d.layout().curves
	for _, name := range slices.Sorted(maps.Keys(d.Continuations)) {
		i := slices.IndexFunc(curves, func(c *learnedCurve) bool { return c.name == name })
		if i < 0 {
			return fault.Input("continuations: the model has no curve %q", name)
		}
		if err := d.Continuations[name].Check(!curves[i].signed); err != nil {
			return fault.Input("continuations: %s: %w", name, err)
		}
	}
	return nil
}
