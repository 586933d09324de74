package lagrangian

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// A Sum is the term of some addends over one kind of site. Each potential energy of particles is a sum of its own, and so is each part of a dissipation.
type Sum struct {
	list    *List
	over    Site
	as      purpose
	addends []Addend
	// form is that of the first addend that has one.
	form   *Form
	traits Traits
}

// AddAddends adds the terms of a Lagrangian, with their learned functions. AddConstants must follow.
func (l *List) AddAddends(addends []Addend) {
	addends, matches := l.recognised(addends)
	l.couplePairs(addends, matches)
	l.addRoles(matches)
	l.addSums(addends, matches)
}

// AddDissipation does the same for Rayleigh's function.
func (l *List) AddDissipation(addends []Addend) {
	addends, matches := l.recognised(addends)
	for _, m := range matches {
		if m.Form == PairFriction {
			l.addDamping(m.symbols[curve.PairDamping])
		}
	}
	l.addSums(addends, matches)
}

// recognised returns the addends as their forms write them.
func (l *List) recognised(addends []Addend) ([]Addend, []match) {
	addends = slices.Clone(addends)
	for i, a := range addends {
		if a.Over == Bonds && l.Pairing.Bonds != nil { // those bonds are then the only pairs
			addends[i].Over = Pairs
		}
	}
	matches := recognise(addends)
	for i, m := range matches {
		if m.Form != nil {
			addends[i] = Addend{Over: m.over, Energy: m.energy(), As: addends[i].As}
		}
	}
	return addends, matches
}

// addSums adds the terms, and the unknowns that play no role.
func (l *List) addSums(addends []Addend, matches []match) {
	all, linear := unknowns(addends...), linearUnknowns(addends)
	for _, u := range all {
		switch {
		case l.Function(u.Name) != nil || l.constant(u.Name) != nil:
		case u.Kind == expression.IsCall:
			l.addFunction(usesOf(u.Name, all), addends, linear[u.Name])
		default:
			l.Constants = append(l.Constants, l.newConstant(u))
			l.constant(u.Name).IsLinear = linear[u.Name]
		}
	}
	for i, a := range addends {
		l.addColumns(a)
		s := l.sumFor(a)
		if s.addends = append(s.addends, a); s.form == nil {
			s.form = matches[i].Form
		}
		s.traits = s.findTraits()
	}
}

// couplePairs gives the Pairing the coupling of V, or without one that which all energies of pairs share.
func (l *List) couplePairs(addends []Addend, matches []match) {
	var couplings []*Form
	for i, a := range addends {
		if a.Over != Pairs {
			continue
		}
		coupling, _ := couplingOf(a.Energy)
		if couplings = append(couplings, coupling); matches[i].Form != nil {
			couplings = []*Form{coupling}
			break
		}
	}
	couplings = slices.Compact(couplings)
	l.Pairing.MassCoupled = slices.Equal(couplings, []*Form{MassPotential})
	l.Pairing.ChargeCoupled = slices.Equal(couplings, []*Form{ChargePotential})
}

// PotentialUnder returns the form of V with a pairing's coupling.
func PotentialUnder(p data.Pairing) *Form {
	switch {
	case p.MassCoupled:
		return MassPotential
	case p.ChargeCoupled:
		return ChargePotential
	}
	return Potential
}

// sumFor returns the term that an addend joins.
func (l *List) sumFor(a Addend) *Sum {
	kept := map[Site]**Sum{Pairs: &l.Pairs, Bonds: &l.Bonds, Angles: &l.Angles, Dihedrals: &l.Dihedrals}[a.Over]
	s := &Sum{list: l, over: a.Over, as: a.As}
	switch {
	case a.As == asKinetic:
		if _, isWritten := l.Terms[0].(*Sum); !isWritten {
			l.Terms[0] = s
		}
		return l.Terms[0].(*Sum)
	case a.As == asDissipation || kept == nil:
	case *kept != nil:
		return *kept
	default:
		*kept = s
	}
	l.Terms = append(l.Terms, s)
	return s
}

// energy returns that of the sites in a scope.
func (s *Sum) energy(in scope) graph.Expr {
	var total graph.Expr
	for i, a := range s.addends {
		energy := in.energy(a.Energy)
		if end := s.list.cutoffOf(s.over); end > 0 && endsAbruptly(a) {
			justInside := expression.Number(math.Nextafter(float64(end), 0)) // as exp(1/(r - end)) needs
			energy = energy.Sub(in.energy(a.Energy.Substitute(map[string]*node{"r": justInside})))
		}
		if a.Unit != 0 {
			energy = energy.Scale(a.Unit)
		}
		if i > 0 {
			energy = total.Add(energy)
		}
		total = energy
	}
	return total
}

// endsAbruptly reports whether an energy of pairs needs a shift to end at zero, and can have one that adds no force.
// A function of the bare distance ends there by itself.
func endsAbruptly(a Addend) bool {
	takesDistance := func(call *node) bool {
		return slices.ContainsFunc(call.Arguments, func(n *node) bool { return n.Is(expression.IsName, "r") })
	}
	return a.As == asPotential && !a.Energy.Has(directions...) && !slices.ContainsFunc(a.Energy.All(expression.IsCall), takesDistance)
}

// AddTo implements Term.
func (s *Sum) AddTo(law *sites.Law) {
	l := s.list
	terms := []sites.Term{l.typed(s.over, func(site sites.Site) graph.Expr { return s.energy(l.scopeOf(s.over, site)) })}
	switch {
	case s.as == asKinetic:
		law.Kinetic = new(l.typed(Particles, s.kineticEnergy))
		return
	case s.over != Particles && s.over != Pairs:
		terms = s.alongTopology()
	case s.as == asDissipation: // bonded pairs rub too
	case s.over == Pairs:
		terms[0] = l.betweenPairs(terms[0])
	default:
		terms[0] = s.withDensity(terms[0])
	}
	for _, term := range terms {
		if s.as == asDissipation {
			term.Energy, term.Dissipation = nil, term.Energy
		}
		law.Terms = append(law.Terms, term)
	}
}

// kineticEnergy is the plain one along any axis that the formula leaves out.
func (s *Sum) kineticEnergy(site sites.Site) graph.Expr {
	total := s.energy(s.list.scopeOf(Particles, site)).Scale(-1)
	for axis, isIdle := range s.list.Idle {
		if isIdle {
			total = total.Add(site.Velocity(0).Row(axis).Square().Mul(site.Mass(0)).Scale(0.5))
		}
	}
	return total
}

// typed returns the engine's term for sites whose particles have types.
func (l *List) typed(site Site, energy func(sites.Site) graph.Expr) sites.Term {
	return sites.Term{Kind: siteKinds[site].members, Energy: energy, Types: l.Pairing.Types}
}

// betweenPairs gives a term of pairs any gates and exclusions.
func (l *List) betweenPairs(term sites.Term) sites.Term {
	if ungated := term.Energy; l.Gates != nil {
		term.Energy = func(s sites.Site) graph.Expr { return ungated(s).Mul(s.Own()) }
		term.Own = l.Gates.Own(func(*data.System) func(i, j int) int { return GateIndex })
	}
	if l.excludesPairs() {
		term.Excluded = l.Excluded
	}
	return term
}

// alongTopology returns a term for each kind of bond, angle or dihedral.
func (s *Sum) alongTopology() (terms []sites.Term) {
	for group, kind := range s.kinds() {
		terms = append(terms, sites.Term{
			Kind:   siteKinds[s.over].members,
			Listed: centresFirst(kind),
			Energy: func(site sites.Site) graph.Expr {
				site.Group = group
				return s.energy(s.list.scopeOf(s.over, site))
			},
		})
	}
	return terms
}

func (s *Sum) kinds() []data.Bonded {
	t := s.list.Topology
	return map[Site][]data.Bonded{Bonds: t.Bonds, Angles: t.Angles, Dihedrals: t.Dihedrals}[s.over]
}

// withDensity gives a term of particles the inner sums that its energy reads. If the energy is
// just a sum over triples of any types, the engine needs no density for it.
func (s *Sum) withDensity(term sites.Term) sites.Term {
	l, a := s.list, s.addends[0]
	densities := densityIn(a.Energy)
	if densities == nil {
		return term
	}
	for _, part := range split(densities[0]) {
		sum, summand := intoSum(part)
		site := Site(sum.Name)
		term.Density = append(term.Density, l.typed(site, func(s sites.Site) graph.Expr { return l.scopeOf(site, s).energy(summand) }))
	}
	if s.form == ThreeBodyEnergy {
		return sites.Term{Kind: sites.Triple, Energy: func(site sites.Site) graph.Expr {
			return l.scopeOf(Triples, site).value(a.Energy.Arguments[0])
		}}
	}
	return term
}

// Profile returns the energy of one kind of pair, bond, angle or dihedral as a function of its length or angle alone. Under
// a coupling it is for unit masses or charges. It goes on smoothly past any cutoff. The sum must fit a table.
func (s *Sum) Profile(kind int, x graph.Expr, w *graph.Weights) graph.Expr {
	in := scope{List: s.list, under: s.over, group: kind, weights: w, angle: func() graph.Expr { return x }}
	in.read = func(c *sites.Curve, x graph.Expr) graph.Expr { return c.Function(x, w) }
	in.variable = func(name string) graph.Expr {
		switch name {
		case "r", phi:
			return x
		case theta:
			return x.Cos()
		}
		return x.Fill(1)
	}
	return s.energy(in)
}
