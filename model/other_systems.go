package model

import (
	"cmp"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// WithBonds returns the model for a system of the given size, in which only the
// listed pairs interact.
func (m *Model) WithBonds(particles int, bonds [][2]int) *Model {
	bonded := *m
	bonded.Design.Gated = false
	bonded.Design.Particles, bonded.Design.Pairing.Bonds = particles, bonds
	bonded.Weights = m.Weights[:bonded.Design.Terms().Size]
	return &bonded
}

// WithLinkage returns the model for a system of the given size, with other links and pins.
func (m *Model) WithLinkage(particles int, linkage data.Linkage) *Model {
	linked := *m
	linked.Design.Particles, linked.Design.Linkage = particles, linkage
	linked.Training.LinkLengths = nil
	return &linked
}

// WithTopology returns the model for other molecules, whose kinds of bond and angle it must know.
func (m *Model) WithTopology(t data.Topology) (*Model, error) {
	own := m.Design.Topology
	if own.Bonds == nil {
		return nil, fault.Input("the model has no topology to replace: leave it out")
	}
	bonds, bondsErr := withSitesOf(own.Bonds, t.Bonds, "bond")
	angles, anglesErr := withSitesOf(own.Angles, t.Angles, "angle")
	dihedrals, dihedralsErr := withSitesOf(own.Dihedrals, t.Dihedrals, "dihedral")
	if own.Dihedrals == nil { // the model was fitted without them
		dihedralsErr = nil
	}
	other := *m
	other.Design.Topology = data.Topology{Bonds: bonds, Angles: angles, Dihedrals: dihedrals, Excluded: own.Excluded}
	return &other, cmp.Or(bondsErr, anglesErr, dihedralsErr)
}

// withSitesOf returns the known kinds, each with its sites among the others.
func withSitesOf(known, others []data.Bonded, what string) (kinds []data.Bonded, err error) {
	for _, kind := range known {
		kinds = append(kinds, data.Bonded{Kind: kind.Kind})
	}
	for _, other := range others {
		i := slices.IndexFunc(kinds, func(kind data.Bonded) bool { return kind.Kind == other.Kind })
		if i < 0 {
			return nil, fault.Input("the model has no law for the %s type %q: number the types as in its training", what, other.Kind)
		}
		kinds[i].Sites = other.Sites
	}
	return kinds, nil
}
