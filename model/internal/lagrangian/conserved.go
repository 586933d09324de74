package lagrangian

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// By Noether's theorem, each symmetry of a Lagrangian conserves a quantity.

var unitVectors = [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}

// Conserved words what the terms conserve in open space, axis by axis. It is nil if that is nothing.
func (l *List) Conserved() (quantities []string) {
	if l.Breaking(Energy) == nil {
		quantities = append(quantities, "the energy")
	}
	var along, about []string
	for axis, unit := range unitVectors {
		turn := r3.NewRotation(1, unit)
		if !l.Idle[axis] && l.keeps(LinearMomentum, func(s *setup) { s.position = r3.Add(s.position, unit) }) {
			along = append(along, positions[axis])
		}
		turned := func(s *setup) {
			s.position, s.velocity, s.arm = turn.Rotate(s.position), turn.Rotate(s.velocity), turn.Rotate(s.arm)
		}
		if !l.Idle[(axis+1)%3] && !l.Idle[(axis+2)%3] && l.keeps(AngularMomentum, turned) {
			about = append(about, positions[axis])
		}
	}
	momentum := map[bool]string{false: "momentum", true: "canonical momentum"}[l.ReplacesKinetic()]
	add := func(name, preposition string, axes []string) {
		if len(axes) == len(unitVectors) {
			quantities = append(quantities, name)
		} else if axes != nil {
			quantities = append(quantities, name+preposition+strings.Join(axes, " and "))
		}
	}
	add("the linear "+momentum, " along ", along)
	add("the angular "+momentum, " about ", about)
	return quantities
}

// keeps reports whether the written energies have a symmetry, and all other terms conserve its quantity.
func (l *List) keeps(q Quantities, change func(*setup)) bool {
	var written []Addend
	for _, t := range l.Terms {
		if s, isSum := t.(*Sum); isSum && s.as != asDissipation {
			written = append(written, s.addends...)
		} else if t.Traits().Conserves&q == 0 {
			return false
		}
	}
	return !slices.ContainsFunc(outerSites, func(site Site) bool {
		own := slices.DeleteFunc(slices.Clone(written), func(a Addend) bool { return a.Over != site })
		return len(own) > 0 && !isUnchangedBy(energyOf(own), change)
	})
}
