package model

import (
	"cmp"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

// manyBodyTerm is the modified embedded-atom energy of Lenosky et al. (2000), once for each channel:
//
//	Σᵢ U(nᵢ), with nᵢ = Σⱼ ρ(rᵢⱼ) + Σⱼ<ₖ f(rᵢⱼ) f(rᵢₖ) g(cos θⱼᵢₖ).
//
// Without angles it is the embedded-atom method.
type manyBodyTerm struct {
	manybody.Form
	pairs         *pairTerm
	angularCutoff cutoff
	energy        float64 // the scale of U
	walls         [][2]Wall
	networks      map[manybody.Curve]*network
}

// manyBody returns the form of the design's term, which has no channels if there is none.
func (d Design) manyBody() manybody.Form {
	if !d.Embedding && !d.Angular {
		return manybody.Form{}
	}
	return manybody.Form{Types: max(len(d.Pairing.Types), 1), Channels: max(d.Channels, 1), Angular: d.Angular}
}

func newManyBodyTerm(l *layout, d Design, pairs *pairTerm) manyBodyTerm {
	t := manyBodyTerm{Form: d.manyBody(), pairs: pairs, energy: d.units().Energy, walls: d.DensityWalls}
	t.angularCutoff = cutoff(cmp.Or(d.AngularCutoff, d.Pairing.Cutoff))
	t.networks = map[manybody.Curve]*network{}
	for _, c := range t.Curves() {
		t.networks[c] = l.addNetwork(t.Name(c), 1)
	}
	return t
}

func (t manyBodyTerm) traits() traits {
	own := traits{name: "an embedding energy", conserves: allQuantities, embeds: true}
	if t.Angular {
		own.name += " with angles"
		own.maxParticles = maxThreeBodyParticles
	}
	return own
}

// function returns a curve, which for ρ and f still lacks its envelope.
func (t manyBodyTerm) function(c manybody.Curve) func(graph.Expr, *graph.Weights) graph.Expr {
	network := t.networks[c]
	switch c.Role {
	case manybody.Angular:
		return network.apply
	case manybody.Embedding:
		var below, above Wall
		if t.walls != nil {
			walls := t.walls[c.Channel*t.Types+c.A]
			below, above = walls[0], walls[1]
		}
		return func(n graph.Expr, w *graph.Weights) graph.Expr {
			energy := func(n graph.Expr) graph.Expr { return network.apply(n, w).Scale(t.energy) }
			return below.guard(above.guard(energy))(n).Sub(energy(n.Fill(0)))
		}
	}
	core := t.pairs.innermostCore(t.Kinds(c))
	return func(r graph.Expr, w *graph.Weights) graph.Expr {
		return core.straighten(func(r graph.Expr) graph.Expr { return network.apply(t.pairs.input(r), w) })(r)
	}
}

// cutoffOf returns where a curve ends, or 0 if its argument is no distance.
func (t manyBodyTerm) cutoffOf(c manybody.Curve) cutoff {
	switch c.Role {
	case manybody.Density:
		return cutoff(t.pairs.pairing.Cutoff)
	case manybody.Radial:
		return t.angularCutoff
	}
	return 0
}

// whole returns a curve with its envelope, and zero beyond its cutoff.
func (t manyBodyTerm) whole(c manybody.Curve, x graph.Expr, w *graph.Weights) graph.Expr {
	x = t.cutoffOf(c).clamp(x)
	return t.function(c)(x, w).Mul(t.cutoffOf(c).envelope(x))
}

// addTo runs right after the pair term's, so in law.Curves these curves follow the pair potentials.
func (t manyBodyTerm) addTo(law *sites.Law) {
	curves := map[manybody.Curve]*sites.Curve{}
	for _, c := range t.Curves() {
		curve := t.networks[c].curve(t.function(c))
		curve.Splined, curve.Even, curve.IsEnergy = true, true, c.Role == manybody.Embedding
		curve.Domain = [2]float64{0, float64(t.cutoffOf(c))}
		if c.Role == manybody.Angular {
			curve.Domain = [2]float64{-1, 1}
		}
		curves[c] = curve
		law.Curves = append(law.Curves, curve)
	}
	read := func(s sites.Site, c manybody.Curve, x graph.Expr) graph.Expr {
		return s.Read(curves[c], x).Mul(t.cutoffOf(c).envelope(x))
	}
	typed := func(kind sites.Kind, energy func(sites.Site) graph.Expr) sites.Term {
		return sites.Term{Kind: kind, Energy: energy, Classes: t.Types, ClassOf: t.pairs.typeOf}
	}
	for channel := range t.Channels {
		embedding := typed(sites.Particle, func(s sites.Site) graph.Expr {
			return read(s, t.Embedding(channel, s.Group), s.Density())
		})
		ofPairs := typed(sites.Pair, func(s sites.Site) graph.Expr {
			return read(s, t.Density(channel, s.Class(0), s.Class(1)), s.Distance(1))
		})
		ofAngles := typed(sites.Triple, func(s sites.Site) graph.Expr {
			f := func(arm int) graph.Expr { return read(s, t.Radial(channel, s.Class(arm)), s.Distance(arm)) }
			return f(1).Mul(f(2)).Mul(read(s, t.Angle(channel, s.Class(1), s.Class(2)), s.Cosine()))
		})
		embedding.Density = []sites.Term{ofPairs}
		if t.Angular {
			embedding.Density = append(embedding.Density, ofAngles)
			law.TripleCutoff = float64(t.angularCutoff)
		}
		law.Terms = append(law.Terms, embedding)
	}
}
