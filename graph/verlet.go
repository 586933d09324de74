package graph

import "slices"

// Iterations for each implicit velocity, by Newton's method with one Hessian a
// step. One keeps the scheme second order, and no number of them affects the
// linear momentum. More bring the angular momentum to round-off.
const (
	trainingIterations   = 2
	simulationIterations = 6
)

// A phase is the state of the integrator. Velocity Verlet and RATTLE carry the acceleration a from
// step to step. The general scheme advances the momenta p, and v is its latest guess.
// Each row of t has the time, if the Lagrangian takes that.
type phase struct{ q, v, a, p, t Expr }

func (s phase) parts() []Expr {
	return slices.DeleteFunc([]Expr{s.q, s.v, s.a, s.p, s.t}, func(x Expr) bool { return x == Expr{} })
}

// An integrator unrolls time steps into a graph.
type integrator struct {
	*mechanics
	w          *Weights
	dt         float64
	iterations int
}

// newtonian reports whether the acceleration is a function of q over constant masses.
func (m *mechanics) newtonian() bool {
	return m.masses != nil && !m.forceNeedsV && !m.momentumNeedsQ && !m.momentumNeedsT
}

func (m *mechanics) carriesAcceleration() bool { return m.newtonian() || m.Constraints != nil }

// inputs returns a new phase to be given when the graph runs. A first one has
// only positions, velocities and any time.
func (in integrator) inputs(cols int, first bool) phase {
	s := phase{q: in.w.input(in.Coordinates, cols), v: in.w.input(in.Coordinates, cols)}
	switch {
	case first || in.Hamiltonian != nil:
	case in.carriesAcceleration():
		s.a = in.w.input(in.Coordinates, cols)
	default:
		s.p = in.w.input(in.Coordinates, cols)
	}
	if in.At != nil {
		s.t = in.w.input(in.Coordinates, cols)
	}
	return s
}

// begin completes a phase from its positions and velocities.
func (in integrator) begin(s phase) phase {
	s = in.withAllowedVelocities(s)
	switch {
	case in.Hamiltonian != nil:
	case in.carriesAcceleration():
		s.a = in.freeAcceleration(s.q, s.v, s.t, in.w)
	default:
		s.p = in.at(s.q, s.v, s.t, in.w).momentum
	}
	return s
}

func (in integrator) withAllowedVelocities(s phase) phase {
	if in.Constraints != nil {
		s.v = in.restraintAt(s.q, s.v, s.t, in.w).onVelocity(s.v)
	}
	return s
}

// later returns the time a step after a phase.
func (in integrator) later(s phase) Expr {
	if in.At == nil {
		return Expr{}
	}
	return s.t.Shift(in.dt)
}

func (in integrator) advance(s phase, steps int) phase {
	step := in.stormerVerlet
	switch {
	case in.Hamiltonian != nil:
		step = in.rungeKutta
	case in.Constraints != nil:
		step = in.rattle
	case in.newtonian():
		step = in.velocityVerlet
	}
	for range steps {
		s = step(s)
	}
	return s
}

// velocityVerlet is kick, drift, force, kick.
func (in integrator) velocityVerlet(s phase) phase {
	s.v = s.v.Add(s.a.Scale(in.dt / 2))
	s.q, s.t = s.q.Add(s.v.Scale(in.dt)), in.later(s)
	s.a = in.freeAcceleration(s.q, s.v, s.t, in.w)
	s.v = s.v.Add(s.a.Scale(in.dt / 2))
	return s
}

// rattle is velocity Verlet under constraints. Their forces first aim the step, so that it ends on
// them, and at its end take the velocities back along them. Any other force that depends on
// the velocities is taken at the ones that the old acceleration predicts, which keeps the scheme second order.
func (in integrator) rattle(s phase) phase {
	const moreIterations = 2 // a link starts further from its length than a velocity from its value
	h, here := in.dt, in.restraintAt(s.q, s.v, s.t, in.w)
	halfway := s.v.Add(s.a.Scale(h / 2))
	for range in.iterations + moreIterations {
		halfway = here.aim(halfway, h)
	}
	next := phase{q: s.q.Add(halfway.Scale(h)), t: in.later(s)}
	predicted := halfway.Scale(2).Sub(s.v)
	next.a = in.freeAcceleration(next.q, predicted, next.t, in.w)
	next.v = in.restraintAt(next.q, predicted, next.t, in.w).onVelocity(halfway.Add(next.a.Scale(h / 2)))
	return next
}

// stormerVerlet is one step of the Lobatto IIIA-IIIB pair, which is velocity
// Verlet for any Lagrangian. With P = ∇ᵥL and the force F it solves
//
//	P(q, u) = p + ½h F(q, u) = P(q′, u′),  q′ = q + ½h (u + u′),  p′ = P(q′, u′) + ½h F(q′, u′).
//
// Momenta change only by forces, so a symmetry conserves their sum exactly.
func (in integrator) stormerVerlet(s phase) phase {
	at := in.at(s.q, s.v, s.t, in.w)
	inverseMass, u := in.inverseMass(at), s.v
	kicked := func() Expr { return s.p.Add(at.force.Scale(in.dt / 2)) }
	for range in.iterations {
		u = u.Add(inverseMass(kicked().Sub(at.momentum)))
		at = in.at(s.q, u, s.t, in.w)
	}
	next := phase{q: s.q.Add(u.Scale(in.dt)), v: u, p: kicked(), t: in.later(s)}
	for i := 0; (in.momentumNeedsQ || in.momentumNeedsT) && i < in.iterations; i++ {
		next.v = next.v.Add(inverseMass(next.p.Sub(in.at(next.q, next.v, next.t, in.w).momentum)))
		next.q = s.q.Add(u.Add(next.v).Scale(in.dt / 2))
	}
	next.p = next.p.Add(in.at(next.q, next.v, next.t, in.w).force.Scale(in.dt / 2))
	return next
}

// settle returns the phase with velocities and momenta that agree, p = ∇ᵥL(q, v).
func (in integrator) settle(s phase) phase {
	at := in.at(s.q, s.v, s.t, in.w)
	if s.p == (Expr{}) {
		return phase{q: s.q, v: s.v, p: at.momentum, t: s.t}
	}
	inverseMass := in.inverseMass(at)
	for range in.iterations {
		s.v = s.v.Add(inverseMass(s.p.Sub(in.at(s.q, s.v, s.t, in.w).momentum)))
	}
	return s
}
