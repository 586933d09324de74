package lagrangian

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// pairFriction is the force −γ(r) ṙ along each pair, for a learned γ. Equal and opposite forces
// along one line conserve both momenta.
type pairFriction struct {
	list    *List
	gammas  []*curve.Learned // for each kind of pair
	printed []Addend
}

// AddPairFriction adds friction between pairs. Its γ is a square, so it can only remove energy, and can reach zero where particles part.
func (l *List) AddPairFriction() {
	units := l.Scales.OrOnes()
	unit := units.Mass * units.Speed / units.Length
	printed := l.printed(Pairs, "gamma(r)*rdot^2/2")
	d := curve.Descriptor{Role: curve.PairDamping, Takes: "r", Cutoff: l.cutoffOf(Pairs), Fit: curve.CoarseSpline}
	d.Symbol, d.Quantity = unknowns(printed...)[0].Name, curve.Distance
	d.Shape = func(network curve.Function, r graph.Expr) graph.Expr { return network(l.Scales.Input(r)).Shift(1) }
	d.Then = func(root graph.Expr) graph.Expr { return root.Square().Scale(unit) }
	t := pairFriction{l, l.addCurves(string(curve.PairDamping), pairOfTypes, d).Curves, printed}
	for _, c := range t.gammas {
		c.InLaw.Root = func(r graph.Expr, w *graph.Weights) graph.Expr { return c.Continued(r, w).Scale(math.Sqrt(unit)) }
	}
	l.Terms = append(l.Terms, t)
}

func (t pairFriction) Traits() Traits {
	return Traits{
		Name: "friction between pairs", Key: "mclnn.pair_friction", Conserves: LinearMomentum | AngularMomentum,
		Features: Rubs, MaxParticles: MaxParticles, Dissipation: t.printed,
	}
}

func (t pairFriction) AddTo(law *sites.Law) {
	term := t.list.typed(Pairs, nil)
	term.Force = func(s sites.Site) graph.Expr {
		along := s.Arm(1).Div(s.Distance(1))
		parting := s.Velocity(0).Sub(s.Velocity(1)).Mul(along).Sum()
		return along.Mul(parting.Mul(s.Read(t.gammas[s.Group].InLaw, s.Distance(1)))).Scale(-1)
	}
	law.Terms = append(law.Terms, term)
}
