package lagrangian

import (
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// An ownerKind says who has a copy of an unknown to itself. It completes "each … has its own".
type ownerKind string

const (
	everyone         ownerKind = "model"
	ownType          ownerKind = "type"
	pairOfTypes      ownerKind = "pair of types"
	neighbourType    ownerKind = "type of neighbour"
	pairOfNeighbours ownerKind = "pair of neighbours' types"
	kindOfBond       ownerKind = "kind of bond"
	kindOfAngle      ownerKind = "kind of angle"
	kindOfDihedral   ownerKind = "kind of dihedral"
)

// byType is the index of a constant that is not shared, as in k[type].
const byType = "type"

// owner returns who has a copy of the unknown.
func (u use) owner() ownerKind {
	switch {
	case u.Kind == expression.IsName && u.Index == "":
		return everyone
	case u.under == Triples && u.neighbour() == 0:
		return pairOfNeighbours
	}
	return map[Site]ownerKind{
		Particles: ownType, Pairs: pairOfTypes, Bonds: kindOfBond, Angles: kindOfAngle, Dihedrals: kindOfDihedral,
		Neighbours: neighbourType, Triples: neighbourType,
	}[u.under]
}

// neighbour returns the one member of an inner site whose distance the use takes, or 0.
func (u use) neighbour() int {
	switch variables := variablesOf(u.node); {
	case u.under == Neighbours || slices.Equal(variables, []string{"r1"}):
		return 1
	case slices.Equal(variables, []string{"r2"}):
		return 2
	}
	return 0
}

// An owner is one of those that have a copy.
type owner struct {
	// name is for users, and numbers are for the name of a network. Both are empty if it is the only one.
	name    string
	numbers []string
	// pairs are its kinds of pair, and bonded its kinds of bond or angle, as in a curve.Argument.
	pairs, bonded []int
}

// ownersOf lists the owners of a kind, in the order that a scope's copyOf counts them.
func (l *List) ownersOf(kind ownerKind) (all []owner) {
	named := func(types ...int) (o owner) {
		for i, number := range types {
			if len(l.Pairing.Types) > 0 {
				o.name += []string{"", ":"}[i] + l.Pairing.Types[number]
			}
			if l.types() > 1 {
				o.numbers = append(o.numbers, strconv.Itoa(number))
			}
		}
		return o
	}
	bonded := func(kinds []data.Bonded, first int) {
		for i, kind := range kinds {
			all = append(all, owner{name: kind.Kind, numbers: []string{strconv.Itoa(i)}, bonded: []int{first + i}})
		}
	}
	switch kind {
	case everyone:
		all = []owner{{}}
	case kindOfBond:
		bonded(l.Topology.Bonds, 0)
	case kindOfAngle:
		bonded(l.Topology.Angles, len(l.Topology.Bonds))
	case kindOfDihedral:
		bonded(l.Topology.Dihedrals, len(l.Topology.Kinds()))
	case ownType, neighbourType:
		for b := range l.types() {
			o := named(b)
			for a := range l.types() {
				o.pairs = append(o.pairs, l.Pairing.Kind(a, b))
			}
			all = append(all, o)
		}
	default:
		for b := range l.types() {
			for a := range b + 1 {
				o := named(a, b)
				o.pairs = []int{len(all)}
				all = append(all, o)
			}
		}
	}
	return all
}

// describe completes a descriptor for one owner's copy.
func (o owner) describe(d curve.Descriptor) curve.Descriptor {
	d.Owner, d.Pairs, d.Bonded = o.name, o.pairs, o.bonded
	return d
}

// copyOf returns the number of the copy of an unknown that a site uses.
func (s scope) copyOf(kind ownerKind, n *node) int {
	switch kind {
	case everyone:
		return 0
	case neighbourType:
		return s.class(use{n, s.under}.neighbour())
	case pairOfNeighbours:
		return data.Pairing{}.Kind(s.class(1), s.class(2))
	}
	return s.group
}
