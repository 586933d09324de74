package model

import "github.com/mclnn-go/mclnn/graph"

// A cutoff is the distance at which interactions end, or 0 for none.
type cutoff float64

// envelope is (1 − r/cutoff)², which ends both energy and force at zero.
func (c cutoff) envelope(r graph.Expr) graph.Expr {
	if c == 0 {
		return r.Fill(1)
	}
	return c.ramp(r).Square()
}

// ramp is 1 − r/cutoff, which ends only the energy at zero.
func (c cutoff) ramp(r graph.Expr) graph.Expr { return r.Scale(-1 / float64(c)).Shift(1) }

// clamp is min(r, cutoff).
func (c cutoff) clamp(r graph.Expr) graph.Expr {
	if c == 0 {
		return r
	}
	beyond := r.Shift(-float64(c))
	return beyond.Sub(beyond.Abs()).Scale(0.5).Shift(float64(c))
}
