package model

import (
	"math"
	"strings"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// pairFrictionTerm is the force −γ(r) ṙ along each pair, for a learned γ. Equal and opposite forces
// along one line conserve both momenta. γ is positive, so they can only remove energy.
type pairFrictionTerm struct {
	pairs *pairTerm
	roots []*learnedCurve // the square root of γ, for each kind of pair
	unit  float64
}

func newPairFrictionTerm(l *layout, pairs *pairTerm, units Scales) pairFrictionTerm {
	t := pairFrictionTerm{pairs: pairs, unit: units.Mass * units.Speed / units.Length}
	root := func(network function, r graph.Expr) graph.Expr { return network(pairs.input(r)).Shift(1) }
	for kind, name := range pairs.namesOf("damping") {
		c := l.addCurve(name, root)
		c.end = pairs.pairing.Cutoff
		c.seen = func(p plotter) ([2]float64, error) { return p.Training.distancesOf(kind), nil }
		t.roots = append(t.roots, c)
	}
	return t
}

func (pairFrictionTerm) traits() traits {
	return traits{name: "friction between pairs", conserves: linearMomentum | angularMomentum, maxParticles: maxParticles}
}

// coefficient is γ(r). As a square, it can reach zero where particles part.
func (t pairFrictionTerm) coefficient(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	return t.roots[kind].at(r, w).Square().Scale(t.unit)
}

func (t pairFrictionTerm) addTo(law *sites.Law) {
	var gammas []*sites.Curve
	for kind, n := range t.roots {
		gamma := n.curve(func(r graph.Expr, w *graph.Weights) graph.Expr { return t.coefficient(kind, r, w) })
		gamma.Splined = true
		gamma.Root = func(r graph.Expr, w *graph.Weights) graph.Expr { return n.at(r, w).Scale(math.Sqrt(t.unit)) }
		gammas = append(gammas, gamma)
	}
	rub := func(s sites.Site) graph.Expr {
		along := s.Arm(1).Div(s.Distance(1))
		parting := s.Velocity(0).Sub(s.Velocity(1)).Mul(along).Sum()
		return along.Mul(parting.Mul(s.Read(gammas[s.Group], s.Distance(1)))).Scale(-1)
	}
	law.Curves = append(law.Curves, gammas...)
	term := sites.Term{Kind: sites.Pair, Force: rub, Classes: len(t.pairs.pairing.Types), ClassOf: t.pairs.typeOf}
	law.Terms = append(law.Terms, term)
}

// PairFriction returns γ at the distances r, for one kind of pair. It is zero for a model with none.
func (m *Model) PairFriction(kind int, r []float64) ([]float64, error) {
	if _, err := m.Design.pairTermWith(kind); err != nil {
		return nil, err
	}
	t, present := find[pairFrictionTerm](m.Design)
	gammas, err := m.evaluate(1, r, func(r graph.Expr, w *graph.Weights) graph.Expr {
		if !present {
			return r.Fill(0)
		}
		return t.coefficient(kind, r, w)
	})
	for i := range gammas {
		if r[i] >= m.Design.Pairing.Reach() {
			gammas[i] = 0
		}
	}
	return gammas, err
}

func (t pairFrictionTerm) plot(p plotter) (plot Plot, err error) {
	const caption = "The learned friction between pairs, whose force is −γ(r) times the speed at which they part."
	plot = Plot{Name: "pair_friction", Caption: caption}
	for kind, coverage := range p.Training.Distances {
		low, high := coverage.Extent()
		if low == high || len(plot.Curves) == maxPlottedKinds {
			continue
		}
		c := Curve{XLabel: "distance r", YLabel: "γ(r)", X: evenly(low, high), Trained: coverage.Ranges}
		c.Title = strings.TrimSpace("Friction " + strings.Replace(p.Design.PairName(kind), ":", " with ", 1))
		if c.Learned, err = p.PairFriction(kind, c.X); err != nil {
			return plot, err
		}
		if band, known := p.Training.CurveBands[t.roots[kind].name]; known {
			c.Low, c.High = bandAround(c.Learned, band.modesAt(c.X))
		}
		c.inLengthUnits(p.Training)
		plot.Curves = append(plot.Curves, c)
	}
	return plot, nil
}
