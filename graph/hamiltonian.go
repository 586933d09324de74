package graph

// A Hamiltonian is an energy of the positions q and the momenta p.
type Hamiltonian struct {
	// Value returns H(q, p) as one row.
	Value func(q, p Expr, w *Weights) Expr
	// Time is a typical one, and positive. In a loss, an error of ∂H/∂p counts as that velocity over this time.
	Time float64
}

// hamiltonsEquations returns the rates at which the positions and the velocities change: ∂H/∂p, and −∂H/∂q over the masses.
// Any constraints take away the part of each that would change them.
func (m *mechanics) hamiltonsEquations(s phase, w *Weights) phase {
	at := m.at(s.q, s.v, Expr{}, w)
	q, p := s.q.variable("q of H"), at.momentum.variable("p of H")
	energy := m.Hamiltonian.Value(q, p, w)
	force := energy.pullback(energy.Fill(1), q, p).Scale(-1)
	rates := phase{q: energy.pullback(energy.Fill(1), p, q), v: m.inverseMass(at)(force)}
	if m.Constraints == nil {
		return rates
	}
	r := m.restraintAt(s.q, s.v, Expr{}, w)
	return phase{q: r.onVelocity(rates.q), v: r.onAcceleration(rates.v, s.v)}
}

// rungeKutta is the classical step of fourth order. Verlet's would be implicit, since H is no sum of a part in q and one in p.
func (in integrator) rungeKutta(s phase) phase {
	along := func(from, rates phase, time float64) phase {
		return phase{q: from.q.Add(rates.q.Scale(time)), v: from.v.Add(rates.v.Scale(time))}
	}
	h := in.dt
	k1 := in.hamiltonsEquations(s, in.w)
	k2 := in.hamiltonsEquations(along(s, k1, h/2), in.w)
	k3 := in.hamiltonsEquations(along(s, k2, h/2), in.w)
	k4 := in.hamiltonsEquations(along(s, k3, h), in.w)
	return in.withAllowedVelocities(along(along(along(along(s, k1, h/6), k2, h/3), k3, h/3), k4, h/6))
}

// lagrangianAt returns L. Under a Hamiltonian that is its Legendre transform p·v − H.
func (m *mechanics) lagrangianAt(s phase, w *Weights) Expr {
	at := m.at(s.q, s.v, s.t, w)
	if m.Hamiltonian == nil {
		return at.value
	}
	return at.momentum.Mul(s.v).Sum().Sub(m.Hamiltonian.Value(s.q, at.momentum, w))
}
