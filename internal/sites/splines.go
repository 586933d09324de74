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

// Splines returns the curve's.
func (c *Curve) Splines(basis *spline.Basis, column int) *Splines {
	return &Splines{basis, column, basis.Antiderivative(c.Zero)}
}

// A tabulated is a curve as a fit has it.
type tabulated struct {
	*Curve
	values   *spline.Curve
	integral *spline.Antiderivative
}

// From returns the curve that a spline stands for. That may be finer than the Splines which it has derivatives by.
func (c *Curve) From(values *spline.Curve) lanes.Curve {
	return tabulated{c, values, values.Antiderivative(c.Zero)}
}

// integral is the order of an antiderivative.
const integral = -1

// inSpline returns which derivative of the spline is the given one of the curve, and with what sign.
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
			if s.firstColumns[k] = splines.Column + place.First; entries[0] != none {
				place.Values(&s.splines[0][k])
			}
			if entries[1] != none {
				place.Slopes(&s.splines[1][k])
			}
		}
		e.eachTarget(m, func(output int, t target) {
			for order, entry := range entries {
				if entry != none && m.dependsOn(output, entry) {
					t.addSplines(sites, sign, m.derivative(output, entry), &s.firstColumns, &s.splines[order])
				}
			}
		})
	}
}

// addSplines adds those of each site, times its factor and the sign, from its first column on.
func (t *target) addSplines(
	sites []site, sign float64, factors []float64, firsts *[batch]int, splines *[batch][spline.Order]float64,
) {
	add := func(member int, sign float64) {
		for k, x := range factors[:len(sites)] {
			first := int(sites[k].members[member])*t.size + t.offset + firsts[k]
			a, b, x := (*[spline.Order]float64)(t.tangents[first:first+spline.Order]), &splines[k], sign*x
			a[0], a[1], a[2] = a[0]+x*b[0], a[1]+x*b[1], a[2]+x*b[2]
			a[3], a[4], a[5] = a[3]+x*b[3], a[4]+x*b[4], a[5]+x*b[5]
		}
	}
	if add(t.member, sign); t.less != none {
		add(t.less, -sign)
	}
}

// addByIntegrals is for an energy, which holds every spline between its argument and its Zero.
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
