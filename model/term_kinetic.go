package model

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// newtonianTerm is the kinetic energy Σᵢ ½mᵢvᵢ², which a law has unless it is given another.
type newtonianTerm struct {
	siteless
	unplotted
}

func (newtonianTerm) traits() traits {
	return traits{name: "the kinetic energy ½mv²", conserves: allQuantities, fused: true, inPairTable: true, suitsBaselines: true}
}

// kineticTerm replaces newtonianTerm by Σᵢ mᵢT(vᵢ), for a learned T.
type kineticTerm struct {
	network *network
	units   Scales
}

func newKineticTerm(l *layout, units Scales) kineticTerm {
	convex := l.addNetwork("kinetic", 1)
	convex.positive, convex.activation = true, "squareplus"
	return kineticTerm{network: convex, units: units}
}

func (kineticTerm) traits() traits {
	return traits{name: "a learned kinetic energy", conserves: allQuantities, maxParticles: maxParticles}
}

// perMass is T = [φ(v²) − φ(0)] / 2φ′(0) in the model's units of speed. φ is convex
// and increasing, so the Hessian in v is positive definite, and the divisor makes
// T″(0) = 1.
func (t kineticTerm) perMass(speed2 graph.Expr, w *graph.Weights) graph.Expr {
	unit := t.units.Speed * t.units.Speed
	phi := func(s graph.Expr) graph.Expr { return t.network.apply(s, w) }
	rest := w.Scalar(t.network.first).Fill(0)
	slope := rest.Derivative(phi)
	rise := phi(speed2.Scale(1 / unit)).Sub(phi(rest))
	return rise.Mul(slope.Fill(unit / 2).Div(slope))
}

func (t kineticTerm) addTo(law *sites.Law) {
	law.Kinetic = func(s sites.Site) graph.Expr {
		return t.perMass(s.Velocity(0).Square().Sum(), s.Weights).Mul(s.Mass(0))
	}
}

// KineticEnergy returns the kinetic term of the Lagrangian for a unit mass.
func (m *Model) KineticEnergy(speeds []float64) ([]float64, error) {
	return m.evaluate(1, speeds, func(v graph.Expr, w *graph.Weights) graph.Expr {
		if t, learned := find[kineticTerm](m.Design); learned {
			return t.perMass(v.Square(), w)
		}
		return v.Square().Scale(0.5)
	})
}

func (kineticTerm) plot(p plotter) (Plot, error) {
	c, err := p.speedCurve("T(v)", p.KineticEnergy, func(v float64) float64 { return p.truth.Kinetic(v * v) })
	c.GuideLabel = "v²/2"
	c.Guide = each(c.X, func(v float64) float64 { return v * v / 2 })
	const caption = "The learned kinetic term of the Lagrangian, for a unit mass."
	return Plot{Name: "kinetic", Caption: caption, Curves: []Curve{c}}, err
}
