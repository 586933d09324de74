package lagrangian

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// String returns the Lagrangian in the language.
func (l *List) String() string { return write(l.gather(func(t Traits) []Addend { return t.Energies })) }

// Dissipation returns Rayleigh's function in the language, or nothing.
func (l *List) Dissipation() string {
	return WriteDissipation(l.gather(func(t Traits) []Addend { return t.Dissipation }))
}

func (l *List) gather(addendsOf func(Traits) []Addend) (all []Addend) {
	for _, t := range l.Terms {
		all = append(all, addendsOf(t.Traits())...)
	}
	for i, a := range all {
		if a.Over == Pairs && l.Pairing.Bonds != nil {
			all[i].Over = Bonds
		}
	}
	return all
}

// String returns the sum in the language, as an energy.
func (s *Sum) String() string {
	return expression.Call(string(s.over), energyOf(s.addends)).String()
}

// String returns the formula in the language.
func (f Formula) String() string {
	if f.HasOwnKinetic() {
		return write(f.Addends)
	}
	return write(append(plainKinetic{unitMasses: f.UnitMasses}.Traits().Energies, f.Addends...))
}

// HasOwnKinetic reports whether its kinetic energy is not the plain one.
func (f Formula) HasOwnKinetic() bool {
	return slices.ContainsFunc(f.Addends, func(a Addend) bool { return a.As == asKinetic })
}

// WriteDissipation returns some addends of one in the language.
func WriteDissipation(addends []Addend) string {
	return write(sample.Each(addends, func(a Addend) Addend { return Addend{Over: a.Over, Energy: negated(a.Energy)} }))
}

// write returns minus the sum of some addends, with one sum for each kind of site.
func write(addends []Addend) string {
	var sums []*node
	for _, site := range outerSites {
		var parts []*node
		for _, a := range addends {
			if a.Over == site {
				parts = append(parts, negated(a.Energy))
			}
		}
		switch {
		case parts == nil:
		case isNegated(parts[0]):
			for i := range parts {
				parts[i] = negated(parts[i])
			}
			sums = append(sums, negated(expression.Call(string(site), sumOf(parts...))))
		default:
			sums = append(sums, expression.Call(string(site), sumOf(parts...)))
		}
	}
	if sums == nil {
		return ""
	}
	return sumOf(sums...).String()
}

// printed returns an addend that a term in Go is printed as. Its unknowns get names that the list's addends lack.
func (l *List) printed(over Site, energy string) []Addend {
	tree, _ := expression.Read(energy) // the tests print each term
	return []Addend{{Over: over, Energy: tree.Root.Rewrite(func(n *node) *node {
		isOwn := n.Kind == expression.IsCall || (n.Kind == expression.IsName && sitesWith(n.Name) == nil)
		for isOwn && (l.Function(n.Name) != nil || l.constant(n.Name) != nil) {
			n.Name += "_"
		}
		return n
	})}}
}

// Without returns the addends to which the list gives none of the features. A kinetic energy goes as a whole.
func (l *List) Without(addends []Addend, features Features) []Addend {
	isDropped := func(a Addend) bool {
		own := l.featuresOf(a)
		for _, u := range unknowns(a) {
			if function := l.Function(u.Name); function != nil && function.Role == curve.Embedding {
				own |= Embeds
			}
		}
		if a.As == asKinetic {
			own = l.Terms[0].Traits().Features
		}
		return own&features != 0
	}
	return slices.DeleteFunc(slices.Clone(addends), isDropped)
}
