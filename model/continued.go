package model

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// Continued returns the model with each curve continued beyond its data, in place of its network's
// guess. It takes the windows that the Training describes. Within the data no force changes.
func (m *Model) Continued(windows []data.Trajectory) (*Model, error) {
	plain := *m
	plain.Design.Continuations = nil
	p := plotter{Model: &plain, windows: windows}
	all := map[string]Ends{}
	for _, c := range plain.Design.layout().curves {
		d, err := c.data(p)
		if err != nil {
			return nil, err
		}
		if d == nil {
			continue
		}
		if all[c.name], err = c.chooseEnds(p, *d); err != nil {
			return nil, err
		}
	}
	continued := plain
	if len(all) > 0 {
		continued.Design.Continuations = all
	}
	return &continued, continued.Design.checkContinuations()
}

// data returns the curve with the range of its data. It is nil if there are none, or if the curve is flat.
func (c *learnedCurve) data(p plotter) (*curve.Data, error) {
	if c.seen == nil {
		return nil, nil
	}
	extent, err := c.seen(p)
	if err != nil || extent == [2]float64{} {
		return nil, err
	}
	slope, err := graph.NewFunction(1, p.Weights, func(x graph.Expr, w *graph.Weights) graph.Expr {
		return x.Derivative(func(x graph.Expr) graph.Expr { return c.plain(x, w) })
	})
	if err != nil {
		return nil, err
	}
	d := &curve.Data{Slope: slope.At, Low: extent[0], High: extent[1]}
	if steepest, err := d.Steepest(); err != nil || steepest == 0 {
		return nil, err
	}
	return d, nil
}

// below continues a curve that has no way of its own.
func below(_ plotter, d curve.Data) (curve.Continuation, error) { return d.Below() }

// chooseEnds continues a curve of a positive number.
func (c *learnedCurve) chooseEnds(p plotter, d curve.Data) (e Ends, err error) {
	if c.signed {
		return d.Bowl()
	}
	if e.Below, err = c.below(p, d); err != nil {
		return e, err
	}
	switch {
	case c.end > 0 && d.High*nearEnd >= c.end:
	case c.end > 0 && c.endsAtZero:
		e.Above, err = d.AboveUntil(c.end)
	default:
		e.Above, err = d.Above()
	}
	return e, err
}

// nearEnd is the factor by which data may fall short of a cutoff, and still count as reaching it.
const nearEnd = 1.05

// isMatter reports whether a kind of pair is like two atoms: it has a cutoff, pulls by no mass or charge,
// and its data end as abruptly as a repulsion makes them. Soft particles that pass through each other
// come far nearer than they commonly are.
func (m *Model) isMatter(kind int) bool {
	const passing, rare = 3, 0.01
	coverage, pairing := m.Training.coverageOf(kind), m.Design.Pairing
	closest, _ := coverage.Extent()
	return pairing.Cutoff > 0 && pairing.Coupling() == "none" && passing*closest > coverage.quantile(rare)
}
