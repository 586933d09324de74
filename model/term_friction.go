package model

import "github.com/mclnn-go/mclnn/graph"

// frictionTerm is the force −γ(vᵢ²) vᵢ on each particle, for a learned γ.
type frictionTerm struct {
	network *network
	units   Scales
}

func newFrictionTerm(l *layout, units Scales) frictionTerm {
	return frictionTerm{l.addNetwork("friction", 1), units}
}

func (frictionTerm) traits() traits { return traits{name: "friction", maxParticles: maxParticles} }

// dragCoefficient is γ, whose dissipation function is ½∫γ d(v²). It is positive, so
// friction can only remove energy.
func (t frictionTerm) dragCoefficient(speed2 graph.Expr, w *graph.Weights) graph.Expr {
	u := t.units
	y := t.network.apply(speed2.Scale(1/(u.Speed*u.Speed)), w)
	return squareplus(y).Scale(u.Mass * u.Speed / u.Length / 10)
}

func (frictionTerm) lagrangian(s scene) graph.Expr { return s.noEnergy() }

func (t frictionTerm) force(s scene) graph.Expr {
	gamma := eachElement(s.squaredSpeeds(), func(speed2 graph.Expr) graph.Expr {
		return t.dragCoefficient(speed2, s.w)
	})
	return s.v.Mul(gamma.Mix(s.v.Rows(), func(add entries) {
		for i := range s.v.Rows() {
			add(i, i/3, -1)
		}
	}))
}

// FrictionForce returns the size of the friction force.
func (m *Model) FrictionForce(speeds []float64) ([]float64, error) {
	return m.evaluate(1, speeds, func(v graph.Expr, w *graph.Weights) graph.Expr {
		if t, present := find[frictionTerm](m.Design); present {
			return t.dragCoefficient(v.Square(), w).Mul(v)
		}
		return v.Fill(0)
	})
}

func (frictionTerm) plot(p plotter) (Plot, error) {
	truth := func(v float64) float64 { return p.truth.DragCoefficient(v*v) * v }
	c, err := p.speedCurve("friction force", p.FrictionForce, truth)
	const caption = "The learned friction, the slope of the dissipation function."
	return Plot{Name: "friction", Caption: caption, Curves: []Curve{c}}, err
}
