package curve

import "github.com/mclnn-go/mclnn/graph"

// A Cutoff is the distance at which interactions end, or 0 for none.
type Cutoff float64

// Envelope is (1 − r/cutoff)², which ends both energy and force at zero.
func (c Cutoff) Envelope(r graph.Expr) graph.Expr {
	if c == 0 {
		return r.Fill(1)
	}
	return c.Ramp(r).Square()
}

// Ramp is 1 − r/cutoff, which ends only the energy at zero.
func (c Cutoff) Ramp(r graph.Expr) graph.Expr { return r.Scale(-1 / float64(c)).Shift(1) }

// Clamp is min(r, cutoff).
func (c Cutoff) Clamp(r graph.Expr) graph.Expr {
	if c == 0 {
		return r
	}
	beyond := r.Shift(-float64(c))
	return beyond.Sub(beyond.Abs()).Scale(0.5).Shift(float64(c))
}
