package model

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// crowdingTerm is a learned energy of how many neighbours a particle has, where near ones count
// more. Only this file knows it, and terms_test.go holds it to the same checks as the terms that are shipped.
type crowdingTerm struct {
	unplotted
	network *network
	cutoff  cutoff
}

func (crowdingTerm) traits() traits {
	return traits{name: "an energy of crowding", conserves: allQuantities}
}

func (t crowdingTerm) addTo(law *sites.Law) {
	nearness := func(s sites.Site) graph.Expr { return t.cutoff.envelope(s.Distance(1)).Scale(3) }
	law.Terms = append(law.Terms, sites.Term{
		Kind:    sites.Particle,
		Density: []sites.Term{{Kind: sites.Pair, Energy: nearness}},
		Energy:  func(s sites.Site) graph.Expr { return t.network.apply(s.Density(), s.Weights) },
	})
}

func withCrowding(d Design) Design {
	d.trials = append(d.trials, func(l *layout) term {
		return crowdingTerm{network: l.addNetwork("crowding", 1), cutoff: cutoff(d.Pairing.Cutoff)}
	})
	return d
}
