package lagrangian

import (
	"cmp"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// A Setting is what stands beside a Lagrangian: which sites there are, and how large things are.
type Setting struct {
	// Particles is the size of the system that the model is trained on.
	Particles int
	// Pairing's coupling is that of the list's own energy of pairs.
	Pairing  data.Pairing
	Topology Topology
	Linkage  data.Linkage
	// TripleCutoff, if positive, is a shorter cutoff for the arms of triples.
	TripleCutoff float64
	// ForceJumps lets the force of V end at the cutoff with a jump.
	ForceJumps bool
	Scales     curve.Scales
	// Sizes has the scales of the functions that play no role, and Guesses the constants' first values.
	Sizes   map[string]Size
	Guesses map[string]float64
	// UnitMasses says that the kinetic energy is written without m.
	UnitMasses bool
	// Idle has the axes along which it takes no velocity.
	Idle [3]bool
	// Dimensions is how many of the first axes a baseline takes, or 0 for all three.
	Dimensions int
}

// A List is a model's terms, with the places of their weights. Each Add method lays out its term's weights
// after those so far, and all networks must come before the first vector.
type List struct {
	Setting
	curve.Layout
	Terms []Term

	// Any of these parts may be absent.

	// These are the potential energies of those sites.
	Pairs, Bonds, Angles, Dihedrals *Sum
	// Columns names those of the particles that the addends read.
	Columns []string
	// Potentials has the V of each kind of pair. They are the first of the Curves.
	Potentials []*curve.Learned
	// Embedding's curves follow those.
	Embedding Embedding
	// Functions has every learned function of the addends, and Constants every constant.
	Functions []*Function
	Constants []*Constant
	Kinetic   *Kinetic
	Drag      *Drag
	Field     *Field
	Masses    LearnedMasses
	Gates     *curve.Vector
	Baseline  Baseline
}

// NewList returns a list with the plain kinetic energy alone.
func NewList(setting Setting, layout curve.Layout) *List {
	return &List{Setting: setting, Layout: layout, Terms: []Term{plainKinetic{unitMasses: setting.UnitMasses}}}
}

// Law returns all terms as the engine of sites takes them.
func (l *List) Law() *sites.Law { return l.LawOf(l.Terms...) }

// LawOf returns the law of some terms. It has all of the list's curves, in their order.
func (l *List) LawOf(terms ...Term) *sites.Law {
	law := &sites.Law{Pairing: l.Pairing, TripleCutoff: l.TripleCutoff, Weights: l.Size, Columns: l.Columns, IsTimed: l.Has(Timed)}
	for _, c := range l.Curves {
		law.Curves = append(law.Curves, c.InLaw)
	}
	for _, t := range terms {
		t.AddTo(law)
	}
	return law
}

// Lagrangian returns the terms as one plain graph of a whole system.
func (l *List) Lagrangian(system *data.System) graph.Lagrangian {
	whole := l.Law().Lagrangian(system)
	if l.Baseline != nil {
		return l.Baseline.Complete(whole, system)
	}
	return whole
}

// That returns the traits of the terms that pass a test.
func (l *List) That(test func(Traits) bool) (passed []Traits) {
	for _, t := range l.Terms {
		if traits := t.Traits(); test(traits) {
			passed = append(passed, traits)
		}
	}
	return passed
}

// Has reports whether a term has any of the features.
func (l *List) Has(features Features) bool { return l.With(features) != nil }

// With returns the traits of the terms that have any of the features.
func (l *List) With(features Features) []Traits {
	return l.That(func(t Traits) bool { return t.Features&features != 0 })
}

// Beyond names the terms that none of the holders can hold.
func (l *List) Beyond(holders Holders) []string {
	return names(l.That(func(t Traits) bool { return t.Fits&holders == 0 }))
}

// Breaking names the terms that change a quantity.
func (l *List) Breaking(q Quantities) []string {
	return names(l.That(func(t Traits) bool { return t.Conserves&q == 0 }))
}

func names(all []Traits) (names []string) {
	for _, t := range all {
		if !slices.Contains(names, t.Name) {
			names = append(names, t.Name)
		}
	}
	return names
}

// ReplacesKinetic reports whether the kinetic energy is not ½mv².
func (l *List) ReplacesKinetic() bool {
	_, isPlain := l.Terms[0].(plainKinetic)
	return !isPlain
}

// FeelsVelocities reports whether the accelerations depend on the velocities.
func (l *List) FeelsVelocities() bool { return l.Has(FeelsVelocities) }

// HasDensities reports whether an energy of neighbours could take over a part of V.
func (l *List) HasDensities() bool {
	return l.That(func(t Traits) bool { return t.Features&Embeds != 0 || t.Features&(ManyBody|SumsTriples) == ManyBody }) != nil
}

// IsPotentialAlone reports whether a learned V is all that there is beside the plain kinetic energy.
func (l *List) IsPotentialAlone() bool {
	return l.Potentials != nil && len(l.Pairs.addends) == 1 && len(l.Terms) == 2 && !l.Has(LearnsInertia)
}

// AllPairsInteract reports whether neither a cutoff nor bonds limit the pairs.
func (l *List) AllPairsInteract() bool { return l.Pairing.Cutoff == 0 && l.Pairing.Bonds == nil }

// cutoffOf returns where the distances of a kind of site end, or 0.
func (l *List) cutoffOf(site Site) curve.Cutoff {
	switch site {
	case Pairs, Neighbours:
		return curve.Cutoff(l.Pairing.Cutoff)
	case Triples:
		return curve.Cutoff(cmp.Or(l.TripleCutoff, l.Pairing.Cutoff))
	}
	return 0
}

// types returns the number of types that the laws tell apart.
func (l *List) types() int { return max(len(l.Pairing.Types), 1) }

// ConstantWeights returns where the weights lie that each have a meaning: those of a uniform or harmonic
// field, of the Constants, and last of the masses.
func (l *List) ConstantWeights() (first, end int) {
	first, end = l.Size, l.Size
	for _, v := range l.Vectors {
		if v.Name != gatesName {
			first, end = min(first, v.First), v.First+v.Size
		}
	}
	return first, end
}

const gatesName = "gates"

// AddGates gives the energy of each pair a learned factor.
func (l *List) AddGates() {
	l.Gates = new(l.AddVector(gatesName, l.Particles*(l.Particles-1)/2, 1))
}

// GateIndex numbers the pairs (0,1), (0,2), (1,2), (0,3), ... A particle has none with its own image.
func GateIndex(i, j int) int {
	if i == j {
		return -1
	}
	return j*(j-1)/2 + i
}
