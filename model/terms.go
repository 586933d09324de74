package model

import "github.com/mclnn-go/mclnn/graph"

// The learned functions. Each takes and returns a row.

// pairEnergy is V(r) for one kind of pair. Past a cutoff it continues smoothly;
// callers stop there.
func (d Design) pairEnergy(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	f, s := d.networks()[kind], d.Scales
	if s == (Scales{}) {
		return f.apply(r, w).Mul(d.envelope(r))
	}
	y := f.apply(r.Scale(1/s.Length).Log().Scale(1/s.LogWidth), w)
	sinh := y.Exp().Sub(y.Scale(-1).Exp()).Scale(0.5)
	return sinh.Scale(s.Energy).Mul(d.envelope(r))
}

// envelope is (1 − r/cutoff)², which ends both energy and force at zero.
func (d Design) envelope(r graph.Expr) graph.Expr {
	if d.Pairing.Cutoff == 0 {
		return r.Fill(1)
	}
	return r.Scale(-1 / d.Pairing.Cutoff).Shift(1).Square()
}

// capped is min(r, cutoff).
func (d Design) capped(r graph.Expr) graph.Expr {
	if d.Pairing.Cutoff == 0 {
		return r
	}
	beyond := r.Shift(-d.Pairing.Cutoff)
	return beyond.Sub(beyond.Abs()).Scale(0.5).Shift(d.Pairing.Cutoff)
}

// cappedPairEnergy is V(r) at any distance.
func (d Design) cappedPairEnergy(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	return d.pairEnergy(kind, d.capped(r), w)
}

// pairLaw returns V(r) and F(r) = −V′(r).
func (d Design) pairLaw(kind int, r graph.Expr, w *graph.Weights) (energy, force graph.Expr) {
	potential := func(r graph.Expr) graph.Expr { return d.cappedPairEnergy(kind, r, w) }
	return potential(r), r.Derivative(potential).Scale(-1)
}

// angleEnergy is the energy of a particle with two neighbours, at distances a
// and b and at the given cosine. Its inputs are symmetric in the neighbours, and
// a triple's energy sums it over the three corners, so labels do not matter.
func (d Design) angleEnergy(a, b, cosine graph.Expr, w *graph.Weights) graph.Expr {
	s := d.units()
	if d.Pairing.MassCoupled {
		s.Energy *= s.Mass * s.Mass
	}
	a, b = d.capped(a), d.capped(b)
	inputs := a.Add(b).Scale(0.5/s.Length).Stack(a.Sub(b).Scale(1/s.Length).Square(), cosine)
	return d.network(threeBodyNetwork).apply(inputs, w).Scale(s.Energy).Mul(d.envelope(a)).Mul(d.envelope(b))
}

// kineticEnergy is T/m = [φ(v²) − φ(0)] / 2φ′(0) in the model's units of speed.
// φ is convex and increasing, so the Hessian in v is positive definite, and the
// divisor makes T″(0) = m.
func (d Design) kineticEnergy(speed2 graph.Expr, w *graph.Weights) graph.Expr {
	if !d.Kinetic {
		return speed2.Scale(0.5)
	}
	f, unit := d.network(kineticNetwork), d.units().Speed*d.units().Speed
	phi := func(s graph.Expr) graph.Expr { return f.apply(s, w) }
	rest := w.Scalar(f.first).Fill(0)
	slope := rest.Derivative(phi)
	return phi(speed2.Scale(1 / unit)).Sub(phi(rest)).Mul(slope.Fill(unit / 2).Div(slope))
}

// dragCoefficient is γ in the force −γv, whose dissipation function is ½∫γ d(v²).
// It is positive, so friction can only remove energy.
func (d Design) dragCoefficient(speed2 graph.Expr, w *graph.Weights) graph.Expr {
	s := d.units()
	y := d.network(frictionNetwork).apply(speed2.Scale(1/(s.Speed*s.Speed)), w)
	return squareplus(y).Scale(s.Mass * s.Speed / s.Length / 10)
}
