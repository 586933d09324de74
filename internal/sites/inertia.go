package sites

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// This file has the Euler-Lagrange equation of one particle. With the momentum p = ∇ᵥK it is
//
//	(∇ᵥp) a = F + ∇_q K − (∇_q p) v − ∂p/∂t.

// accelerationPass solves it for a.
func accelerationPass(law *Law) pass {
	return pass{Term: law.kineticTerm(), outputs: func(s *sketch) []output {
		a := s.input(port{force, 0, none})
		if law.Kinetic == nil {
			a = a.Div(s.Mass(0))
		} else {
			mass, force := s.eulerLagrange(law.Kinetic)
			a = graph.Expr(symbolic.Solve(symbolic.Node(mass[0].Stack(mass[1:]...)), symbolic.Node(force)))
		}
		return []output{{port{acceleration, 0, none}, a}}
	}}
}

// expectationPass gives an expected acceleration, less what that leaves of the equation over the first mass. Unlike
// the solution this is linear in K, and needs no mass matrix with an inverse. So it suits a first guess.
func expectationPass(law *Law) pass {
	return pass{Term: law.kineticTerm(), outputs: func(s *sketch) []output {
		a := s.input(port{expected, 0, none})
		mass, force := s.eulerLagrange(law.Kinetic)
		inertial := mass[0].Mul(a).Sum().Stack(mass[1].Mul(a).Sum(), mass[2].Mul(a).Sum())
		return []output{{port{acceleration, 0, none}, a.Add(force.Sub(inertial).Div(mass[0].Row(0)))}}
	}}
}

// eulerLagrange returns the rows of the mass matrix, and the equation's right side.
func (s *sketch) eulerLagrange(kinetic *Term) (mass [3]graph.Expr, right graph.Expr) {
	value, v := kinetic.Energy(s.Site), s.Velocity(0)
	momentum := slopeOf(value, v)
	for axis := range mass {
		mass[axis] = slopeOf(momentum.Row(axis), v)
	}
	right = s.input(port{force, 0, none})
	if s.reads(position) {
		byPosition := slopeOf(value, s.Position())
		carried := graph.Expr(pullback(byPosition, v, symbolic.Node(v))[0]) // (∇_q p) v
		right = right.Add(byPosition).Sub(carried)
	}
	if s.reads(clock) {
		right = right.Sub(slopeOf(slopeOf(value, s.Time()), v))
	}
	return mass, right
}

// slopeOf returns the derivative of one row by an input.
func slopeOf(row, by graph.Expr) graph.Expr {
	return graph.Expr(pullback(row, row.Fill(1), symbolic.Node(by))[0])
}
