package lagrangian

import (
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// A Form is a familiar energy, whose functions have roles.
type Form struct {
	over    Site
	pattern *node
}

// The forms. Embedded is the embedded-atom method, and WithAngles the modified one of Lenosky et al. (2000).
var (
	Potential       = newForm(Pairs, "V(r)")
	MassPotential   = newForm(Pairs, "m1*m2*V(r)")
	ChargePotential = newForm(Pairs, "q1*q2*V(r)")
	Embedded        = newForm(Particles, "U(neighbours(rho(r)))")
	WithAngles      = newForm(Particles, "U(neighbours(rho(r)) + triples(f(r1)*f(r2)*g(theta)))")
	BondEnergy      = newForm(Bonds, "B(r)")
	AngleEnergy     = newForm(Angles, "A(theta)")
	DihedralEnergy  = newForm(Dihedrals, "D(phi)")
	// PairFriction is a dissipation.
	PairFriction    = newForm(Pairs, "gamma(r)*rdot^2/2")
	ThreeBodyEnergy = newForm(Particles, "triples(T(r1, r2, theta))")

	forms = []*Form{
		Potential, MassPotential, ChargePotential, Embedded, WithAngles, BondEnergy, AngleEnergy, DihedralEnergy, ThreeBodyEnergy, PairFriction,
	}
)

// roles has that of each function in the patterns.
var roles = map[string]curve.Role{
	"V": curve.Potential, "U": curve.Embedding, "rho": curve.Density, "f": curve.Arm, "g": curve.Angular,
	"B": curve.Bond, "A": curve.BondAngle, "D": curve.Dihedral, "T": curve.ThreeBody, "gamma": curve.PairDamping,
}

func newForm(over Site, pattern string) *Form {
	tree, _ := expression.Read(pattern) // the tests read each
	return &Form{over, tree.Root}
}

// Beside returns the form as an addend, with a suffix on its functions' names. The others have none of those names.
func (f *Form) Beside(others []Addend, suffix string) Addend {
	a := Addend{Over: f.over, Energy: renamed(f.pattern, func(name string) string { return unusedName(name+suffix, others) })}
	if f == PairFriction {
		a.As = asDissipation
	}
	return a
}

// Coupling returns an energy of pairs with the form's masses or charges as its factors.
func (f *Form) Coupling(energy *node) *node {
	if f == Potential {
		return energy
	}
	return expression.Operate("*", f.pattern.Arguments[0], energy)
}

func unusedName(name string, addends []Addend) string {
	for slices.ContainsFunc(unknowns(addends...), func(u use) bool { return u.Name == name }) {
		name += "_"
	}
	return name
}

// renamed returns a tree with other names for its learned functions.
func renamed(n *node, name func(string) string) *node {
	return n.Rewrite(func(n *node) *node {
		if n.Kind == expression.IsCall && !isSum(n) {
			n.Name = name(n.Name)
		}
		return n
	})
}

// shapeOf writes a tree without the names of its learned functions.
func shapeOf(n *node) string { return renamed(n, func(string) string { return "_" }).String() }

// A match is an addend that has a form.
type match struct {
	*Form
	// symbols has the addend's name for the function in each role.
	symbols map[curve.Role]string
}

// match compares an addend with the form. The order of factors and summands is free, and so are the names.
func (f *Form) match(a Addend) (m match, ok bool) {
	own, pattern := sorted(withoutCosines(a.Energy), shapeOf), sorted(f.pattern, shapeOf)
	if a.Over != f.over || shapeOf(own) != shapeOf(pattern) {
		return match{}, false
	}
	m = match{f, map[curve.Role]string{}}
	roleOf, calls := map[string]curve.Role{}, own.All(expression.IsCall)
	for i, call := range pattern.All(expression.IsCall) {
		role, symbol := roles[call.Name], calls[i].Name
		if m.symbols[role] != "" && m.symbols[role] != symbol && !isSum(call) || roleOf[symbol] != "" && roleOf[symbol] != role {
			return match{}, false
		}
		m.symbols[role], roleOf[symbol] = symbol, role
	}
	delete(m.symbols, "") // that of the sums
	return m, true
}

// energy returns the addend as the form writes it.
func (m match) energy() *node {
	return renamed(m.pattern, func(name string) string { return m.symbols[roles[name]] })
}

// withoutCosines takes g(cos(theta)) for g(theta), which can be the same function.
func withoutCosines(n *node) *node {
	return n.Rewrite(func(n *node) *node {
		for i, argument := range n.Arguments {
			if n.Kind == expression.IsCall && isCosine(argument) {
				n.Arguments[i] = argument.Arguments[0]
			}
		}
		return n
	})
}

func isCosine(n *node) bool {
	return n.Is(expression.IsOperation, "cos") && n.Arguments[0].Is(expression.IsName, theta)
}

// recognise returns the form of each addend, or the zero match. An addend has none if another uses one of its
// functions, or has its roles already. Only embedding energies of one form may be several, and they must follow a V.
func recognise(addends []Addend) []match {
	matches, taken := make([]match, len(addends)), map[curve.Role]*Form{}
	for i, a := range addends {
		others := slices.Delete(slices.Clone(addends), i, i+1)
		for _, f := range forms {
			m, ok := f.match(a)
			for role, symbol := range m.symbols {
				mayRepeat := taken[role] == f && m.symbols[curve.Embedding] != ""
				ok = ok && unusedName(symbol, others) == symbol && (taken[role] == nil || mayRepeat)
			}
			if !ok || (m.symbols[curve.Embedding] != "" && taken[curve.Potential] == nil) {
				continue
			}
			matches[i] = m
			for role := range m.symbols {
				taken[role] = f
			}
		}
	}
	return matches
}

// couplingOf returns the form of V with the masses or charges that are factors of an energy of pairs, and its other factors.
func couplingOf(energy *node) (_ *Form, rest []*node) {
	if isNegated(energy) {
		energy = negated(energy)
	}
	factors := factorsOf(energy)
	for form, names := range map[*Form][]string{MassPotential: {"m1", "m2"}, ChargePotential: {"q1", "q2"}} {
		rest = slices.DeleteFunc(slices.Clone(factors), func(n *node) bool { return n.Is(expression.IsName, names...) })
		if len(rest) == len(factors)-2 && energy.Has(names[0]) && energy.Has(names[1]) &&
			!slices.ContainsFunc(rest, func(n *node) bool { return n.Has(slices.Concat(masses, charges)...) }) {
			return form, rest
		}
	}
	return Potential, factors
}

// factorsOf lists what a tree multiplies. A divisor is listed as its reciprocal.
func factorsOf(n *node) []*node {
	switch {
	case n.Is(expression.IsOperation, "*"):
		return append(factorsOf(n.Arguments[0]), factorsOf(n.Arguments[1])...)
	case n.Is(expression.IsOperation, "/"):
		return append(factorsOf(n.Arguments[0]), expression.Operate("/", expression.Number(1), n.Arguments[1]))
	case isNegated(n):
		return factorsOf(n.Arguments[0])
	}
	return []*node{n}
}

// numbered joins a network's stem and the numbers of its owner.
func numbered(stem string, numbers ...string) string {
	return strings.Join(append([]string{stem}, numbers...), "_")
}
