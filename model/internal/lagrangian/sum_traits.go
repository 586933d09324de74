package lagrangian

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// All that a formula conserves, needs and fits into follows from its variables and its unknowns.

// Traits implements Term.
func (s *Sum) Traits() Traits {
	t := s.traits
	if s == s.list.Pairs && s.list.Gates != nil { // they come last
		t.Name, t.Fits, t.Features = "gates on its pairs", 0, t.Features|Numbered|Networks
	}
	return t
}

func (s *Sum) findTraits() Traits {
	t := Traits{Name: s.name(), Key: "mclnn.lagrangian", Conserves: allQuantities, Fits: s.holders(), Energies: s.addends}
	for _, a := range s.addends {
		t.Features |= s.list.featuresOf(a)
		if a.Energy.Has(directions...) || a.Energy.Has(velocities[:3]...) {
			t.Conserves &^= AngularMomentum
		}
	}
	if s.isEmbedding() {
		t.Features |= Embeds
	}
	if t.Features&FromOutside != 0 {
		t.Conserves = Energy
	}
	if t.Features&Timed != 0 {
		t.Conserves &^= Energy
	}
	if t.Features&SumsTriples != 0 {
		t.MaxParticles = maxTripleParticles
	}
	switch s.as {
	case asKinetic:
		t.Features, t.MaxParticles = t.Features|LearnsInertia, MaxParticles
	case asDissipation:
		t.Key, t.MaxParticles, t.Energies, t.Dissipation = "mclnn.dissipation", MaxParticles, nil, s.addends
		t.Conserves &^= Energy
		if s.over == Particles {
			t.Conserves = 0
		}
		if s.form == PairFriction {
			t.Key = "mclnn.pair_friction"
		}
	}
	return t
}

func (s *Sum) isEmbedding() bool { return s.form == Embedded || s.form == WithAngles }

func (l *List) featuresOf(a Addend) (features Features) {
	add := func(feature Features, holds bool) {
		if holds {
			features |= feature
		}
	}
	isPosition := func(n *node) bool { return n.Is(expression.IsName, positions...) }
	add(FromOutside, a.Energy.Has(positions...))
	add(Confines, a.Energy.Has(positions...) && (a.Energy.Degree(isPosition) > 1 || sumsIn(a.Energy) != nil))
	add(Timed, a.Energy.Has(clock))
	add(HasDrag, a.As == asDissipation && a.Over == Particles)
	add(HasPairFriction, a.As == asDissipation && a.Over != Particles)
	add(Nonlinear, a.hasMass() && unknowns(a) != nil)
	add(NeedsCharges, a.Energy.Has(charges...))
	add(ManyBody, sumsIn(a.Energy) != nil)
	add(SumsTriples, a.Over == Particles && a.Energy.Has("r1", "r2", theta))
	add(Given, true)
	for _, u := range unknowns(a) {
		if f := l.Function(u.Name); f != nil {
			features &^= Given
			add(Networks, f.Networks != nil || slices.ContainsFunc(f.Curves, func(c *curve.Learned) bool { return c.Fit == curve.ItsNetwork }))
		} else {
			add(Constants, true)
			add(Nonlinear, !l.constant(u.Name).IsLinear)
		}
	}
	return features
}

func (s *Sum) name() string {
	l := s.list
	switch {
	case s.form == Embedded:
		return "an embedding energy"
	case s.form == WithAngles:
		return "an embedding energy with angles"
	case s.form == ThreeBodyEnergy:
		return "a three-body term"
	case s.form == PairFriction:
		return "friction between pairs"
	case s.as == asDissipation:
		return "the dissipation " + s.String()
	case s.as == asKinetic:
		return "the kinetic part " + write(s.addends)
	case s.form == nil || len(s.addends) > 1:
		return "the energy " + s.String()
	case s.over != Pairs:
		return string(s.over)
	case l.Pairing.Bonds != nil:
		return "bonds"
	case l.excludesPairs():
		return "pairs that are not bonded"
	case l.Pairing.ChargeCoupled:
		return "charges on its pairs"
	}
	return "pair potentials"
}

func (s *Sum) holders() (holders Holders) {
	l := s.list
	switch {
	case s.isEmbedding():
		return EmbeddingFile
	case s.as != asPotential || !s.hasProfile():
		return 0
	case s.over != Pairs:
		return BondedTables
	}
	isPotential := s.form != nil && len(s.addends) == 1
	if l.Pairing.Bonds == nil {
		holders |= PairTable
	}
	if isPotential && l.Pairing.Bonds == nil {
		holders |= Baselines
	}
	if isPotential && !l.Pairing.ChargeCoupled && !l.excludesPairs() {
		holders |= FusedKernels
	}
	return holders
}

// hasProfile reports whether the energy is a function of one length or angle, times the list's coupling.
func (s *Sum) hasProfile() bool {
	for _, a := range s.addends {
		factors := []*node{a.Energy}
		if s.over == Pairs {
			var coupling *Form
			if coupling, factors = couplingOf(a.Energy); coupling != PotentialUnder(s.list.Pairing) {
				return false
			}
		}
		for _, factor := range factors {
			if slices.ContainsFunc(variablesOf(factor), func(name string) bool { return name != "r" && name != theta && name != phi }) {
				return false
			}
		}
	}
	return s.over != Particles
}

// Beside returns what the sum has beside its learned V, in the language. It is empty if there is nothing.
func (s *Sum) Beside() string {
	var others []*node
	for _, a := range s.addends {
		if _, isPotential := PotentialUnder(s.list.Pairing).match(a); !isPotential {
			others = append(others, a.Energy)
		}
	}
	if others == nil {
		return ""
	}
	return sumOf(others...).String()
}
