package lagrangian

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// plainKinetic is the kinetic energy Σᵢ ½mᵢvᵢ², which a law has unless it is given another.
type plainKinetic struct {
	siteless
	unitMasses bool
}

var withMass, withoutMass = newForm(Particles, "-(m*v2/2)"), newForm(Particles, "-(v2/2)")

func (t plainKinetic) Traits() Traits {
	written := withMass
	if t.unitMasses {
		written = withoutMass
	}
	return Traits{
		Name: "the kinetic energy ½mv²", Conserves: allQuantities, Fits: FusedKernels | PairTable | Baselines,
		Energies: []Addend{{Over: Particles, Energy: written.pattern}},
	}
}

// Kinetic is the kinetic energy Σᵢ mᵢT(vᵢ), for a learned T.
type Kinetic struct {
	network *curve.Network
	units   curve.Scales
	printed []Addend
}

// AddKinetic replaces the plain kinetic energy by a learned one.
func (l *List) AddKinetic() {
	convex := l.AddNetwork("kinetic", 1, 1)
	convex.Positive, convex.Activation = true, "squareplus"
	l.Kinetic = &Kinetic{convex, l.Scales.OrOnes(), l.printed(Particles, "-(m*K(v2))")}
	l.Terms[0] = l.Kinetic
}

// Traits implements Term.
func (t *Kinetic) Traits() Traits {
	return Traits{
		Name: "a learned kinetic energy", Key: "mclnn.kinetic", Conserves: allQuantities, Features: LearnsInertia | Networks,
		MaxParticles: MaxParticles, Energies: t.printed,
	}
}

// PerMass is T = [φ(v²) − φ(0)] / 2φ′(0) in the model's units of speed. φ is convex
// and increasing, so the Hessian in v is positive definite, and the divisor makes
// T″(0) = 1.
func (t *Kinetic) PerMass(speed2 graph.Expr, w *graph.Weights) graph.Expr {
	unit := t.units.Speed * t.units.Speed
	phi := func(s graph.Expr) graph.Expr { return t.network.Apply(s, w) }
	rest := w.Scalar(t.network.First).Fill(0)
	slope := rest.Derivative(phi)
	rise := phi(speed2.Scale(1 / unit)).Sub(phi(rest))
	return rise.Mul(slope.Fill(unit / 2).Div(slope))
}

// AddTo implements Term.
func (t *Kinetic) AddTo(law *sites.Law) {
	law.Kinetic = &sites.Term{Energy: func(s sites.Site) graph.Expr { return t.PerMass(squaredSpeed(s), s.Weights).Mul(s.Mass(0)) }}
}
