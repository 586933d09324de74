package lagrangian

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// Drag is the force −γ(vᵢ²) vᵢ on each particle, for a learned γ. Its dissipation function is ½∫γ d(v²).
type Drag struct {
	gamma   *curve.Learned
	speed   float64
	printed []Addend
}

// AddDrag adds a drag. Its γ is positive, so it can only remove energy.
func (l *List) AddDrag() {
	units := l.Scales.OrOnes()
	d := curve.Descriptor{Role: curve.Drag, Symbol: "gamma", Fit: curve.CoarseSpline}
	d.Quantity = curve.Speed
	d.Shape = func(network curve.Function, x graph.Expr) graph.Expr { return network(x.Shift(-1)) }
	d.Then = func(y graph.Expr) graph.Expr {
		return curve.Squareplus(y).Scale(units.Mass * units.Speed / units.Length / 10)
	}
	l.Drag = &Drag{l.AddCurve(string(curve.Drag), d), units.Speed, l.printed(Particles, "R(v2)")}
	l.Terms = append(l.Terms, l.Drag)
}

// Traits implements Term.
func (t *Drag) Traits() Traits {
	return Traits{Name: "friction", Key: "mclnn.friction", Features: HasDrag, MaxParticles: MaxParticles, Dissipation: t.printed}
}

// argument returns what γ takes for a squared speed. It must be positive.
func (t *Drag) argument(speed2 graph.Expr) graph.Expr {
	return speed2.Scale(1 / (t.speed * t.speed)).Shift(1)
}

// Typical returns γ, and what that takes at the model's unit of speed.
func (t *Drag) Typical() (gamma *curve.Learned, at float64) { return t.gamma, 2 }

// Force returns the size of the force at some speeds.
func (t *Drag) Force(speed graph.Expr, w *graph.Weights) graph.Expr {
	return t.gamma.At(t.argument(speed.Square()), w).Mul(speed)
}

// AddTo implements Term.
func (t *Drag) AddTo(law *sites.Law) {
	drag := func(s sites.Site) graph.Expr {
		v := s.Velocity(0)
		return v.Mul(s.Read(t.gamma.InLaw, t.argument(v.Square().Sum()))).Scale(-1)
	}
	law.Terms = append(law.Terms, sites.Term{Kind: sites.Particle, Force: drag})
}
