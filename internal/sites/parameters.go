package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// Parameters give the first columns of the tangents their meaning.
type Parameters struct {
	// Splines has an entry for each curve of the law. It is nil for one that is not tabulated.
	Splines []*Splines
	// Columns has that of each weight, or −1.
	Columns []int
}

// Splines are the parameters of a curve: the coefficients of a basis, from a column on.
type Splines struct {
	*spline.Basis
	Column int
}

// A Spline is a curve as a fit has it. It is a lanes.Curve.
type Spline struct {
	*Curve
	// Values may be finer than the Splines that it has derivatives by.
	Values *spline.Curve
}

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
func (s Spline) Read(dst []float64, order int, x, logs []float64) {
	order, sign := s.inSpline(order)
	s.Values.Read(dst, order, sign, x, logs)
}

// A target is the tangents that one output row is added to.
type target struct {
	port
	tangents     []float64
	offset, size int // of the row among those of a particle, and of all these
	sink         []float64
}

// eachTarget visits the output rows.
func (e *Engine) eachTarget(m *machine, visit func(output int, t target)) {
	if len(e.scratch.sink) < e.columns {
		e.scratch.sink = make([]float64, e.columns)
	}
	output := 0
	for _, p := range m.outputs {
		for axis := range p.quantity.rows() {
			visit(output, target{p, e.tangents[p.quantity], axis * e.columns, p.quantity.rows() * e.columns, e.scratch.sink})
			output++
		}
	}
}

// rows returns the one that gains and the one that loses. Nothing reads the second if the port has none.
func (t *target) rows(s *site) (gains, loses []float64) {
	gains, loses = t.tangents[int(s.members[t.member])*t.size+t.offset:], t.sink
	if t.less != none {
		loses = t.tangents[int(s.members[t.less])*t.size+t.offset:]
	}
	return gains, loses
}

func (e *Engine) addByOwnWeights(m *machine, by int, sites []site) {
	e.eachTarget(m, func(output int, t target) {
		for k, x := range m.derivative(output, by)[:len(sites)] {
			if own := sites[k].own; own != none {
				gains, loses := t.rows(&sites[k])
				column := e.values.Parameters.Columns[own]
				gains[column] += x
				loses[column] -= x
			}
		}
	})
}

// addByReads multiplies the derivative by each read with the few splines that are not zero there.
func (e *Engine) addByReads(m *machine, by int, sites []site) {
	firsts, values := e.scratch.firstColumns[:len(sites)], e.scratch.splines[:len(sites)]
	for i, read := range m.reads {
		splines := e.values.Parameters.Splines[read.Curve]
		order, sign := e.program.law.Curves[read.Curve].inSpline(read.Order)
		argument := m.jacobian.first - 2*(len(m.reads)-i)
		x, logs := m.Output(argument), m.Output(argument+1)
		for k := range sites {
			place := splines.LocateLog(x[k], logs[k])
			if firsts[k] = splines.Column + place.First; order == 0 {
				place.Values(&values[k])
			} else {
				place.Slopes(&values[k])
			}
		}
		e.eachTarget(m, func(output int, t target) {
			for k, x := range m.derivative(output, by+i)[:len(sites)] {
				gains, loses := t.rows(&sites[k])
				a, b := (*[spline.Order]float64)(gains[firsts[k]:]), (*[spline.Order]float64)(loses[firsts[k]:])
				x *= sign
				for j, value := range &values[k] {
					a[j] += x * value
					b[j] -= x * value
				}
			}
		})
	}
}

// addByWeights takes the derivatives by the weights of networks. A machine has them in rows, and
// the tangents in columns, so they are transposed for a few sites at a time.
func (e *Engine) addByWeights(m *machine, by int, sites []site) {
	if m.jacobian.weights == nil {
		return
	}
	s, columns := &e.scratch, e.values.Parameters.Columns
	first, end := e.columns, 0
	for _, weight := range m.jacobian.weights {
		first, end = min(first, columns[weight]), max(end, columns[weight]+1)
	}
	s.outputs = slices.Grow(s.outputs[:0], kernel.Lanes*(end-first))[:kernel.Lanes*(end-first)]
	e.eachTarget(m, func(output int, t target) {
		s.entries = s.entries[:0]
		for range end - first {
			s.entries = append(s.entries, s.zeros[:])
		}
		for i, weight := range m.jacobian.weights {
			s.entries[columns[weight]-first] = m.derivative(output, by+i)
		}
		for k := range sites {
			if k%kernel.Lanes == 0 {
				kernel.TransposeLanes(s.outputs, s.entries, k)
			}
			change := s.outputs[k%kernel.Lanes*(end-first):]
			gains, loses := t.rows(&sites[k])
			kernel.Add(gains[first:end], 1, gains[first:], 1, change)
			kernel.Add(loses[first:end], 1, loses[first:], -1, change)
		}
	})
}
