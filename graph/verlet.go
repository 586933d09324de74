package graph

// Iterations for each implicit velocity, by Newton's method with one Hessian a
// step. One keeps the scheme second order, and no number of them affects the
// linear momentum. More bring the angular momentum to round-off.
const (
	trainingIterations   = 2
	simulationIterations = 6
)

// A phase is the state of the integrator. Velocity Verlet has only q and v. The
// general scheme advances the momenta p, and v is its latest guess.
type phase struct{ q, v, p Expr }

func (s phase) parts() []Expr {
	if s.p == (Expr{}) {
		return []Expr{s.q, s.v}
	}
	return []Expr{s.q, s.v, s.p}
}

// An integrator unrolls time steps into a graph.
type integrator struct {
	*mechanics
	w          *Weights
	dt         float64
	iterations int
}

// newtonian reports whether the acceleration is a function of q over constant masses.
func (m *mechanics) newtonian() bool { return m.masses != nil && !m.forceNeedsV && !m.momentumNeedsQ }

// inputs returns a new phase to be given when the graph runs. A first one has
// no momenta yet.
func (in integrator) inputs(cols int, first bool) phase {
	s := phase{q: in.w.input(in.Coordinates, cols), v: in.w.input(in.Coordinates, cols)}
	if !first && !in.newtonian() {
		s.p = in.w.input(in.Coordinates, cols)
	}
	return s
}

// begin completes a phase from its positions and velocities.
func (in integrator) begin(s phase) phase {
	if !in.newtonian() {
		s.p = in.at(s.q, s.v, in.w).momentum
	}
	return s
}

func (in integrator) advance(s phase, steps int) phase {
	if in.newtonian() {
		return in.velocityVerlet(s, steps)
	}
	for range steps {
		s = in.stormerVerlet(s)
	}
	return s
}

// velocityVerlet is kick, drift, force, kick.
func (in integrator) velocityVerlet(s phase, steps int) phase {
	a := in.acceleration(s.q, s.v, in.w)
	for range steps {
		s.v = s.v.Add(a.Scale(in.dt / 2))
		s.q = s.q.Add(s.v.Scale(in.dt))
		a = in.acceleration(s.q, s.v, in.w)
		s.v = s.v.Add(a.Scale(in.dt / 2))
	}
	return s
}

// stormerVerlet is one step of the Lobatto IIIA-IIIB pair, which is velocity
// Verlet for any Lagrangian. With P = ∇ᵥL and the force F it solves
//
//	P(q, u) = p + ½h F(q, u) = P(q′, u′),  q′ = q + ½h (u + u′),  p′ = P(q′, u′) + ½h F(q′, u′).
//
// Momenta change only by forces, so a symmetry conserves their sum exactly.
func (in integrator) stormerVerlet(s phase) phase {
	at := in.at(s.q, s.v, in.w)
	inverseMass, u := in.inverseMass(at), s.v
	kicked := func() Expr { return s.p.Add(at.force.Scale(in.dt / 2)) }
	for range in.iterations {
		u = u.Add(inverseMass(kicked().Sub(at.momentum)))
		at = in.at(s.q, u, in.w)
	}
	next := phase{q: s.q.Add(u.Scale(in.dt)), v: u, p: kicked()}
	for i := 0; in.momentumNeedsQ && i < in.iterations; i++ {
		next.v = next.v.Add(inverseMass(next.p.Sub(in.at(next.q, next.v, in.w).momentum)))
		next.q = s.q.Add(u.Add(next.v).Scale(in.dt / 2))
	}
	next.p = next.p.Add(in.at(next.q, next.v, in.w).force.Scale(in.dt / 2))
	return next
}

// settle returns the phase with velocities and momenta that agree, p = ∇ᵥL(q, v).
func (in integrator) settle(s phase) phase {
	at := in.at(s.q, s.v, in.w)
	if in.newtonian() {
		return phase{s.q, s.v, at.momentum}
	}
	inverseMass := in.inverseMass(at)
	for range in.iterations {
		s.v = s.v.Add(inverseMass(s.p.Sub(in.at(s.q, s.v, in.w).momentum)))
	}
	return s
}
