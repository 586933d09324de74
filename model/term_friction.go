package model

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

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

func (t frictionTerm) addTo(law *sites.Law) {
	// A curve takes a positive number, so this one takes 1 + v² in the model's units.
	unit := t.units.Speed * t.units.Speed
	gamma := t.network.curve(func(x graph.Expr, w *graph.Weights) graph.Expr {
		return t.dragCoefficient(x.Shift(-1).Scale(unit), w)
	})
	gamma.Splined = true
	drag := func(s sites.Site) graph.Expr {
		v := s.Velocity(0)
		return v.Mul(s.Read(gamma, v.Square().Sum().Scale(1/unit).Shift(1))).Scale(-1)
	}
	law.Curves = append(law.Curves, gamma)
	law.Terms = append(law.Terms, sites.Term{Kind: sites.Particle, Force: drag})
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
