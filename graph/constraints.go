package graph

import "github.com/mclnn-go/mclnn/internal/symbolic"

// Constraints c(q) act by the forces −Gᵀλ, where G = ∇c. The multipliers λ are whatever it takes to
// keep c constant. With the inverse masses W, they solve a linear system in G W Gᵀ.

// A surface is the constraints at one position.
type surface struct{ q, value Expr }

func (m *mechanics) surfaceAt(q Expr) surface {
	q = Expr(symbolic.NewVariable(q.node()))
	return surface{q, m.Constraints(q)}
}

// rate returns Gx, which is how fast the constraints change at the velocities x.
func (s surface) rate(x Expr) Expr { return s.value.pushforward(x, s.q) }

// A restraint is a surface with the inverse masses there.
type restraint struct {
	*mechanics
	surface
	weigh func(force Expr) Expr
}

func (m *mechanics) restraintAt(q, v, t Expr, w *Weights) restraint {
	return restraint{m, m.surfaceAt(q), m.inverseMass(m.at(q, v, t, w))}
}

// push returns W Gᵀλ.
func (r restraint) push(multipliers Expr) Expr { return r.weigh(r.value.pullback(multipliers, r.q)) }

// cancel returns x − W Gᵀλ, where λ solves G′ W Gᵀ λ = excess, and G′ is the gradient of the surface on.
func (r restraint) cancel(x, excess Expr, on surface) Expr {
	k := excess.Rows()
	matrix := Expr(x.node().Graph().Fill(k*k, x.Cols(), 0))
	for j := range k {
		unit := excess.Fill(1).Mix(k, func(add func(to, from int, c float64)) { add(j, j, 1) })
		matrix = matrix.Add(on.rate(r.push(unit)).scatter(k*k, func(i int) int { return i*k + j }))
	}
	return x.Sub(r.push(Expr(symbolic.Solve(matrix.node(), excess.node()))))
}

// onVelocity returns the nearest velocity with Gv = 0.
func (r restraint) onVelocity(v Expr) Expr { return r.cancel(v, r.rate(v), r.surface) }

// onAcceleration adds the constraints' part to a free acceleration, so that Ga + Ġv = 0.
func (r restraint) onAcceleration(a, v Expr) Expr {
	turning := r.rate(v).pushforward(v, r.q)
	return r.cancel(a, r.rate(a).Add(turning), r.surface)
}

// aim is one step of Newton's method, towards the velocity at which a drift for the time h keeps c.
func (r restraint) aim(v Expr, h float64) Expr {
	ahead := r.surfaceAt(r.q.Add(v.Scale(h)))
	return r.cancel(v, ahead.value.Sub(r.value).Scale(1/h), ahead)
}

// pushforward returns the change of x as wrt changes along a direction. It is the transpose of the pullback.
func (x Expr) pushforward(direction, wrt Expr) Expr {
	adjoint := Expr(symbolic.NewVariable(x.node()))
	return x.pullback(adjoint, wrt).pullback(direction, adjoint)
}
