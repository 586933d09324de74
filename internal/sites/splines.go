package sites

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// Splines are the parameters of a curve: the coefficients of a basis, from a column on.
type Splines struct {
	*spline.Basis
	Column    int
	integrals *spline.Antiderivative
}

// Splines returns the curve's parameters in a basis, whose coefficients have the columns from column on.
func (c *Curve) Splines(basis *spline.Basis, column int) *Splines {
	return &Splines{basis, column, basis.Antiderivative(c.Zero)}
}

// A tabulated is a curve as a fit has it.
type tabulated struct {
	*Curve
	values   *spline.Curve
	integral *spline.Antiderivative
}

// From returns the curve that a spline stands for. The spline may have a finer basis than the curve's Splines.
func (c *Curve) From(values *spline.Curve) lanes.Curve {
	return tabulated{c, values, values.Antiderivative(c.Zero)}
}

// integral is the order of an antiderivative.
const integral = -1

// inSpline turns the order of a derivative of the curve into the order and the sign of the spline's.
func (c *Curve) inSpline(order int) (_ int, sign float64) {
	if c.IsEnergy {
		return order - 1, -1
	}
	return order, 1
}

// Fitted returns the function that the curve's spline stands for.
func (c *Curve) Fitted(x graph.Expr, w *graph.Weights) graph.Expr {
	if c.IsEnergy {
		return x.Derivative(func(x graph.Expr) graph.Expr { return c.Function(x, w) }).Scale(-1)
	}
	return c.Function(x, w)
}

// Read implements lanes.Curve.
func (t tabulated) Read(dst []float64, order int, x, logs []float64) {
	order, sign := t.inSpline(order)
	if order != integral {
		t.values.Read(dst, order, sign, x, logs)
		return
	}
	for i := range dst {
		t.integral.At(dst[i:i+1], x[i])
		dst[i] *= sign
	}
}

// addByReads multiplies the derivative by each read with the few splines that are not zero there.
func (e *Engine) addByReads(m *machine, by int, sites []site) {
	s := &e.scratch
	for _, l := range m.lookups {
		curve, splines := e.program.law.Curves[l.curve], e.values.Parameters.Splines[l.curve]
		x, logs := m.Output(l.argument)[:len(sites)], m.Output(l.argument+1)
		_, sign := curve.inSpline(0)
		entries := [2]int{none, none} // of the Jacobian, by the spline's value and by its slope
		for _, r := range l.reads {
			if order, _ := curve.inSpline(r.order); order == integral {
				e.addByIntegrals(m, splines, x, by+r.number, sign, sites)
			} else {
				entries[order] = by + r.number
			}
		}
		for k := range x {
			place := splines.LocateLog(x[k], logs[k])
			s.firstColumns[k] = splines.Column + place.First
			if entries[0] != none {
				place.Values(&s.splines[0][k])
			}
			if entries[1] != none {
				place.Slopes(&s.splines[1][k])
			}
		}
		e.addSplines(m, entries, sign, sites)
	}
}

// addSplines adds the splines' values and slopes in the scratch to the tangents, each times its entry of the Jacobian.
func (e *Engine) addSplines(m *machine, entries [2]int, sign float64, sites []site) {
	s, first := &e.scratch, 0
	for _, p := range m.outputs {
		rows := p.quantity.rows()
		for side, member := range [2]int{p.member, p.less} {
			if member == none {
				break
			}
			places := s.places[:len(sites)]
			for k := range places {
				places[k] = sites[k].members[member]*int32(rows*e.columns) + int32(s.firstColumns[k])
			}
			for order, entry := range entries {
				if factors := m.derivatives(s.factors[:0], first, rows, entry); factors != nil {
					kernel.Sextets(s.splines[order][:]).AddTo(e.tangents[p.quantity], e.columns, places, factors, sign*float64(1-2*side))
				}
			}
		}
		first += rows
	}
}

// addByIntegrals is addSplines for the value of an energy, which depends on every spline between its argument and its Zero.
func (e *Engine) addByIntegrals(m *machine, splines *Splines, x []float64, entry int, sign float64, sites []site) {
	integrals := kernel.Zeros(e.scratch.integrals, splines.Size())
	e.scratch.integrals = integrals
	e.eachTarget(m, func(output int, t target) {
		for k := 0; k < len(sites) && m.dependsOn(output, entry); k++ {
			splines.integrals.At(integrals, x[k])
			gains, loses := t.rows(&sites[k])
			gains, loses = gains[splines.Column:][:len(integrals)], loses[splines.Column:][:len(integrals)]
			factor := sign * m.derivative(output, entry)[k]
			kernel.Add(gains, 1, gains, factor, integrals)
			kernel.Add(loses, 1, loses, -factor, integrals)
		}
	})
}
