package model

import "github.com/mclnn-go/mclnn/graph"

// baselineTerm is the potential V(q) of the paper's baseline: one network of all
// coordinates, with no symmetry in space.
type baselineTerm struct {
	conservative
	unplotted
	network *network
}

func newBaselineTerm(l *layout, particles int) baselineTerm {
	return baselineTerm{network: l.addNetwork("potential", 3*particles)}
}

func (baselineTerm) traits() traits {
	return traits{name: "a network of all positions", conserves: energy, numbered: true}
}

func (t baselineTerm) lagrangian(s scene) graph.Expr { return t.network.apply(s.q, s.w).Scale(-1) }

// originalTerm is the whole of the original LNN: one network L(q, v).
type originalTerm struct {
	conservative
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

func (t originalTerm) lagrangian(s scene) graph.Expr { return t.network.apply(s.q.Stack(s.v), s.w) }
