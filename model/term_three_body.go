package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// maxThreeBodyParticles bounds a sum over all triples, where there is no cutoff.
const maxThreeBodyParticles = 64

// threeBodyTerm is a learned energy of every two pairs that share a particle.
type threeBodyTerm struct {
	network *network
	units   Scales
	cutoff  cutoff
	bonded  bool
}

func newThreeBodyTerm(l *layout, pairing data.Pairing, units Scales) threeBodyTerm {
	if pairing.MassCoupled {
		units.Energy *= units.Mass * units.Mass
	}
	return threeBodyTerm{
		network: l.addNetwork("three_body", 3),
		units:   units,
		cutoff:  cutoff(pairing.Cutoff),
		bonded:  pairing.Bonds != nil,
	}
}

func (threeBodyTerm) traits() traits {
	return traits{name: "a three-body term", conserves: allQuantities, maxParticles: maxThreeBodyParticles}
}

// angleEnergy is the energy of a particle with two neighbours, at distances a
// and b and at the given cosine. Its inputs are symmetric in the neighbours, and
// a triple's energy sums it over the three corners, so labels do not matter.
func (t threeBodyTerm) angleEnergy(a, b, cosine graph.Expr, w *graph.Weights) graph.Expr {
	mean := a.Add(b).Scale(0.5 / t.units.Length)
	asymmetry := a.Sub(b).Scale(1 / t.units.Length).Square()
	energy := t.network.apply(mean.Stack(asymmetry, cosine), w).Scale(t.units.Energy)
	return energy.Mul(t.cutoff.envelope(a)).Mul(t.cutoff.envelope(b))
}

func (t threeBodyTerm) addTo(law *sites.Law) {
	energy := func(s sites.Site) graph.Expr {
		return t.angleEnergy(s.Distance(1), s.Distance(2), s.Cosine(), s.Weights)
	}
	law.Terms = append(law.Terms, sites.Term{Kind: sites.Triple, Energy: energy})
}

// TriangleEnergy returns the three-body energy of triangles, given the three
// sides of one after another. With bonds, only the first two sides are bonds.
func (m *Model) TriangleEnergy(sides []float64) ([]float64, error) {
	t, present := find[threeBodyTerm](m.Design)
	return m.evaluate(3, sides, func(sides graph.Expr, w *graph.Weights) graph.Expr {
		total := sides.Row(0).Fill(0)
		for corner := range 3 {
			if !present || (corner > 0 && t.bonded) {
				break
			}
			a, b, c := sides.Row(corner), sides.Row((corner+1)%3), sides.Row((corner+2)%3)
			cosine := a.Square().Add(b.Square()).Sub(c.Square()).Div(a.Mul(b).Scale(2))
			total = total.Add(t.angleEnergy(t.cutoff.clamp(a), t.cutoff.clamp(b), cosine, w))
		}
		return total
	})
}

// plot gives the energy of isosceles triangles against their angle.
func (threeBodyTerm) plot(p plotter) (Plot, error) {
	first := slices.IndexFunc(p.Training.Distances, func(c Coverage) bool { return len(c.Histogram) > 0 })
	if first < 0 {
		return Plot{}, nil
	}
	// Most pairs may lie just inside the cutoff, where the energy has faded away.
	weight := func(bin [2]float64) float64 { return bin[1] * (1 - bin[0]/p.Design.Pairing.Reach()) }
	byWeight := func(a, b [2]float64) int { return cmp.Compare(weight(a), weight(b)) }
	side := slices.MaxFunc(p.Training.Distances[first].Histogram, byWeight)[0]
	c := Curve{XLabel: "angle between the equal sides, in degrees", YLabel: "V(i, j, k)", X: evenly(20, 160)}
	bases := each(c.X, func(degrees float64) float64 { return 2 * side * math.Sin(degrees*math.Pi/360) })
	var sides []float64
	for _, base := range bases {
		sides = append(sides, side, side, base)
	}
	var err error
	if c.Learned, err = p.TriangleEnergy(sides); err != nil {
		return Plot{}, err
	}
	if p.truth != nil {
		c.True = each(bases, func(base float64) float64 { return p.truth.TripleEnergy(2*side*side + base*base) })
		c.alignAt(60)
	}
	caption := fmt.Sprintf("The learned three-body energy, less one constant, of a triangle with two sides of %.3g, "+
		"a common distance.", side)
	return Plot{Name: "three_body", Caption: caption, Curves: []Curve{c}}, nil
}
