package model

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A baseline is a network of a whole system. It has no sites, and so is always one plain graph.
type baseline interface {
	term
	// complete takes the Lagrangian of free particles.
	complete(free graph.Lagrangian) graph.Lagrangian
}

// siteless is embedded in a term that adds nothing to the law of sites.
type siteless struct{}

func (siteless) addTo(*sites.Law) {}

// baselineTerm is the potential V(q) of the paper's baseline: one network of all
// coordinates, with no symmetry in space.
type baselineTerm struct {
	siteless
	unplotted
	network *network
}

func newBaselineTerm(l *layout, particles int) baselineTerm {
	return baselineTerm{network: l.addNetwork("potential", 3*particles)}
}

func (baselineTerm) traits() traits {
	return traits{name: "a network of all positions", conserves: energy, numbered: true}
}

func (t baselineTerm) complete(l graph.Lagrangian) graph.Lagrangian {
	kinetic := l.Value
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr { return kinetic(q, v, w).Sub(t.network.apply(q, w)) }
	return l
}

// originalTerm is the whole of the original LNN: one network L(q, v).
type originalTerm struct {
	siteless
	unplotted
	network *network
}

func newOriginalTerm(l *layout, particles int) originalTerm {
	n := l.addNetwork("lagrangian", 6*particles)
	n.startsConvex = true
	return originalTerm{network: n}
}

func (originalTerm) traits() traits {
	return traits{name: "a network of all positions and velocities", conserves: energy, numbered: true}
}

func (t originalTerm) complete(l graph.Lagrangian) graph.Lagrangian {
	l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr { return t.network.apply(q.Stack(v), w) }
	l.Block = 0 // the network couples all velocities
	return l
}
