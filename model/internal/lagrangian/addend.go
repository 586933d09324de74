package lagrangian

import (
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/expression"
)

type node = expression.Node

// An Addend is an energy of each site of one kind. The Lagrangian has minus their sum, and a dissipation their sum.
type Addend struct {
	Over   Site
	Energy *node
	As     purpose
	// Unit, if set, is the unit of the energy's numbers, measured in the model's.
	Unit float64
}

// A purpose is what an addend is a part of.
type purpose int

const (
	asPotential purpose = iota
	asKinetic           // any part of a Lagrangian that takes a velocity
	asDissipation
)

// moving lists the variables by which the equations of motion differentiate an addend.
func (a Addend) moving() []string {
	return [...][]string{asPotential: geometric, asKinetic: slices.Concat(geometric, rates, []string{clock}), asDissipation: rates}[a.As]
}

// A use is a name or a call, with the kind of site that it stands under.
type use struct {
	*node
	under Site
}

// uses lists the addend's names and learned functions, each before its arguments.
func (a Addend) uses() (all []use) {
	var visit func(n *node, under Site)
	visit = func(n *node, under Site) {
		if isSum(n) {
			under = Site(n.Name)
		} else if n.Kind != expression.IsNumber && n.Kind != expression.IsOperation {
			all = append(all, use{n, under})
		}
		for _, argument := range n.Arguments {
			visit(argument, under)
		}
	}
	visit(a.Energy, a.Over)
	return all
}

// isUnknown reports whether the use is of a learned function or constant.
func (u use) isUnknown() bool {
	return u.Kind == expression.IsCall || (u.Kind == expression.IsName && siteKinds[u.under].variables[u.Name] == nil)
}

// unknowns lists the uses of learned functions and constants in some addends.
func unknowns(addends ...Addend) (all []use) {
	for _, a := range addends {
		all = append(all, slices.DeleteFunc(a.uses(), func(u use) bool { return !u.isUnknown() })...)
	}
	return all
}

func isSum(n *node) bool {
	_, known := siteKinds[Site(n.Name)]
	return known && n.Kind == expression.IsCall
}

// sumsIn lists the sums in a tree, each before those inside it.
func sumsIn(n *node) (sums []*node) {
	for _, call := range n.All(expression.IsCall) {
		if isSum(call) {
			sums = append(sums, call)
		}
	}
	return sums
}

// variablesOf lists the variables of all kinds of site that a tree holds.
func variablesOf(n *node) (names []string) {
	for _, name := range slices.Concat(n.All(expression.IsName), n.All(expression.IsColumn)) {
		if (name.Kind == expression.IsColumn || sitesWith(name.Name) != nil) && !slices.Contains(names, name.Name) {
			names = append(names, name.Name)
		}
	}
	return names
}

// sitesWith lists the kinds of site that have a variable.
func sitesWith(name string) (all []string) {
	for _, site := range slices.Sorted(maps.Keys(siteKinds)) {
		if siteKinds[site].variables[name] != nil {
			all = append(all, string(site))
		}
	}
	return all
}

// negated returns −n, without a double sign.
func negated(n *node) *node {
	if isNegated(n) {
		return n.Arguments[0]
	}
	return expression.Operate(expression.Negation, n)
}

func isNegated(n *node) bool { return n.Is(expression.IsOperation, expression.Negation) }

// sumOf adds trees up. Those with a sign are subtracted.
func sumOf(parts ...*node) *node {
	total := parts[0]
	for _, part := range parts[1:] {
		if isNegated(part) {
			total = expression.Operate("-", total, negated(part))
		} else {
			total = expression.Operate("+", total, part)
		}
	}
	return total
}

// operands lists what a run of one operator joins, as the factors of a*b*c.
func operands(n *node, operator string) (all []*node) {
	if !n.Is(expression.IsOperation, operator) {
		return []*node{n}
	}
	return append(operands(n.Arguments[0], operator), operands(n.Arguments[1], operator)...)
}

// reversed returns an energy as the site's other order gives it.
func reversed(n *node, site Site) *node {
	values := map[string]*node{}
	for name, other := range siteKinds[site].reversal {
		unsigned, hasSign := strings.CutPrefix(other, "-")
		if values[name] = expression.Name(unsigned); hasSign {
			values[name] = negated(values[name])
		}
	}
	if siteKinds[site].reversal != nil {
		n = n.Rewrite(withOtherMember)
	}
	return n.Substitute(values)
}

// sorted returns a tree whose sums and products have their operands in one order, that of their keys.
func sorted(n *node, key func(*node) string) *node {
	return n.Rewrite(func(n *node) *node {
		if !n.Is(expression.IsOperation, "+", "*") {
			return n
		}
		parts := operands(n, n.Name)
		slices.SortStableFunc(parts, func(a, b *node) int { return strings.Compare(key(a), key(b)) })
		joined := parts[0]
		for _, part := range parts[1:] {
			joined = expression.Operate(n.Name, joined, part)
		}
		return joined
	})
}

// isSymmetric reports whether both orders of a site plainly give one energy.
func isSymmetric(n *node, site Site) bool {
	return sorted(n, (*node).String).String() == sorted(reversed(n, site), (*node).String).String()
}

// densityIn returns the largest parts of a tree that are inner sums, added up and scaled by numbers.
func densityIn(n *node) (all []*node) {
	if isDensity(n) {
		return []*node{n}
	}
	for _, argument := range n.Arguments {
		all = append(all, densityIn(argument)...)
	}
	return all
}

func isDensity(n *node) bool {
	isNumber := func(n *node) bool { _, ok := n.Value(); return ok }
	switch {
	case n.Is(expression.IsOperation, "+", "-"):
		return isDensity(n.Arguments[0]) && isDensity(n.Arguments[1])
	case n.Is(expression.IsOperation, "*") && isNumber(n.Arguments[0]):
		return isDensity(n.Arguments[1])
	case n.Is(expression.IsOperation, "*", "/"):
		return isDensity(n.Arguments[0]) && isNumber(n.Arguments[1])
	case isNegated(n):
		return isDensity(n.Arguments[0])
	}
	return isSum(n)
}

// split returns the parts that a tree adds up, each with any sign in front. It multiplies a bracket
// out only if that holds a function, a sum or a velocity.
func split(n *node) (parts []*node) {
	switch {
	case n.Is(expression.IsOperation, "+"):
		return append(split(n.Arguments[0]), split(n.Arguments[1])...)
	case n.Is(expression.IsOperation, "-"):
		return append(split(n.Arguments[0]), split(negated(n.Arguments[1]))...)
	case isNegated(n):
		for _, part := range split(n.Arguments[0]) {
			parts = append(parts, negated(part))
		}
		return parts
	case !n.Is(expression.IsOperation, "*", "/"):
		return []*node{n}
	}
	rights := n.Arguments[1:]
	if n.Name == "*" {
		rights = splitFactor(n.Arguments[1])
	}
	lefts := splitFactor(n.Arguments[0])
	if len(lefts) > 1 && len(rights) > 1 { // so that the parts never outnumber the formula's characters
		rights = n.Arguments[1:]
	}
	for _, left := range lefts {
		for _, right := range rights {
			parts = append(parts, signedProduct(n, left, right))
		}
	}
	return parts
}

func splitFactor(n *node) []*node {
	if parts := split(n); len(parts) == 1 || n.All(expression.IsCall) != nil || n.Has(velocities...) {
		return parts
	}
	return []*node{n}
}

// signedProduct returns a product or quotient like the given one, with other operands and their signs in front.
func signedProduct(like, left, right *node) *node {
	switch {
	case isNegated(left):
		return negated(signedProduct(like, negated(left), right))
	case isNegated(right):
		return negated(signedProduct(like, left, negated(right)))
	}
	product := *like
	product.Arguments = []*node{left, right}
	return &product
}

// intoSum takes a part that is one sum times some factors. It returns the sum, and what it sums with the factors inside.
func intoSum(part *node) (sum, summand *node) {
	sum = sumsIn(part)[0]
	return sum, part.Rewrite(func(n *node) *node {
		if n.Is(expression.IsCall, sum.Name) {
			return n.Arguments[0]
		}
		return n
	})
}
