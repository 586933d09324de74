package model

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// embeddingTerm is the embedded-atom energy Σᵢ U(Σⱼ ρ(rᵢⱼ)). Only this file knows it, and
// terms_test.go holds it to the same checks as the terms that are shipped.
type embeddingTerm struct {
	unplotted
	density, embedding *network
	cutoff             cutoff
}

func (embeddingTerm) traits() traits {
	return traits{name: "an embedding energy", conserves: allQuantities}
}

func (t embeddingTerm) addTo(law *sites.Law) {
	rho := t.density.curve(func(r graph.Expr, w *graph.Weights) graph.Expr {
		return t.density.apply(r, w).Shift(3).Mul(t.cutoff.envelope(r))
	})
	law.Curves = append(law.Curves, rho)
	law.Terms = append(law.Terms, sites.Term{
		Kind:    sites.Particle,
		Density: []sites.Term{{Kind: sites.Pair, Energy: func(s sites.Site) graph.Expr { return s.Read(rho, s.Distance(1)) }}},
		Energy:  func(s sites.Site) graph.Expr { return t.embedding.apply(s.Density(), s.Weights) },
	})
}

func withEmbedding(d Design) Design {
	d.trials = append(d.trials, func(l *layout) term {
		density, embedding := l.addNetwork("density", 1), l.addNetwork("embedding", 1)
		return embeddingTerm{density: density, embedding: embedding, cutoff: cutoff(d.Pairing.Cutoff)}
	})
	return d
}
