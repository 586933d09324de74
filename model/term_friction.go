package model

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// frictionTerm is the force −γ(vᵢ²) vᵢ on each particle, for a learned γ.
type frictionTerm struct {
	// curve takes 1 + v² in the model's units, since its argument must be positive.
	curve *learnedCurve
	units Scales
}

func newFrictionTerm(l *layout, units Scales) frictionTerm {
	t := frictionTerm{units: units}
	t.curve = l.addCurve("friction", func(network function, x graph.Expr) graph.Expr { return network(x.Shift(-1)) })
	t.curve.seen = func(p plotter) ([2]float64, error) {
		_, fastest := p.speeds()
		return [2]float64{1, 1 + math.Pow(fastest/units.Speed, 2)}, nil
	}
	return t
}

func (frictionTerm) traits() traits { return traits{name: "friction", maxParticles: maxParticles} }

// dragCoefficient is γ, whose dissipation function is ½∫γ d(v²). It is positive, so
// friction can only remove energy.
func (t frictionTerm) dragCoefficient(x graph.Expr, w *graph.Weights) graph.Expr {
	return squareplus(t.curve.at(x, w)).Scale(t.units.Mass * t.units.Speed / t.units.Length / 10)
}

// argument returns what γ takes for a squared speed.
func (t frictionTerm) argument(speed2 graph.Expr) graph.Expr {
	return speed2.Scale(1 / (t.units.Speed * t.units.Speed)).Shift(1)
}

func (t frictionTerm) addTo(law *sites.Law) {
	gamma := t.curve.curve(t.dragCoefficient)
	gamma.Splined = true
	drag := func(s sites.Site) graph.Expr {
		v := s.Velocity(0)
		return v.Mul(s.Read(gamma, t.argument(v.Square().Sum()))).Scale(-1)
	}
	law.Curves = append(law.Curves, gamma)
	law.Terms = append(law.Terms, sites.Term{Kind: sites.Particle, Force: drag})
}

// FrictionForce returns the size of the friction force.
func (m *Model) FrictionForce(speeds []float64) ([]float64, error) {
	return m.evaluate(1, speeds, func(v graph.Expr, w *graph.Weights) graph.Expr {
		if t, present := find[frictionTerm](m.Design); present {
			return t.dragCoefficient(t.argument(v.Square()), w).Mul(v)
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
