package model

import (
	"cmp"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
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
	curves        map[manybody.Curve]*learnedCurve
}

// manyBody returns the form of the design's term, which has no channels if there is none.
func (d Design) manyBody() manybody.Form {
	if !d.Embedding && !d.Angular {
		return manybody.Form{}
	}
	return manybody.Form{Types: max(len(d.Pairing.Types), 1), Channels: max(d.Channels, 1), Angular: d.Angular}
}

func newManyBodyTerm(l *layout, d Design, pairs *pairTerm) manyBodyTerm {
	t := manyBodyTerm{Form: d.manyBody(), pairs: pairs, curves: map[manybody.Curve]*learnedCurve{}}
	t.angularCutoff = cutoff(cmp.Or(d.AngularCutoff, d.Pairing.Cutoff))
	ofDensity := func(network function, n graph.Expr) graph.Expr { return network(n).Scale(d.units().Energy) }
	ofCosine := func(network function, cosine graph.Expr) graph.Expr { return network(cosine) }
	ofDistance := func(network function, r graph.Expr) graph.Expr { return network(pairs.input(r)) }
	for _, c := range t.Curves() {
		var added *learnedCurve
		switch c.Role {
		case manybody.Embedding:
			added = l.addCurve(t.Name(c), ofDensity)
			added.signed = true
			added.seen = func(p plotter) ([2]float64, error) { return t.densityRange(p, c) }
		case manybody.Angular:
			added = l.addCurve(t.Name(c), ofCosine)
		default:
			added = l.addCurve(t.Name(c), ofDistance)
			added.end = float64(t.cutoffOf(c))
			added.seen = func(p plotter) ([2]float64, error) { return t.distanceRange(p.Training, c), nil }
			added.below = func(p plotter, d curve.Data) (curve.Continuation, error) { return t.below(p, c, d) }
		}
		t.curves[c] = added
	}
	pairs.otherPull = t.pull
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
	learned := t.curves[c]
	if c.Role != manybody.Embedding {
		return learned.at
	}
	return func(n graph.Expr, w *graph.Weights) graph.Expr {
		return learned.at(n, w).Sub(learned.plain(n.Fill(0), w))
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
		curve := t.curves[c].curve(t.function(c))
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
