package lagrangian

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/expression"
)

// This file refuses the mistakes in a written Lagrangian, each at its place.

// missingFunctions are well known, but formulas lack them.
var missingFunctions = strings.Fields("asin acos arcsin arccos arctan atan2 asinh acosh atanh log2 log10 cbrt hypot floor ceil sign sec csc cot")

// nearSums are slips for the name of a sum.
var nearSums = map[string]Site{
	"particle": Particles, "pair": Pairs, "bond": Bonds, "angle": Angles, "dihedral": Dihedrals, "torsions": Dihedrals,
	"neighbors": Neighbours, "neighbour": Neighbours, "triple": Triples,
}

// sumMeantBy returns the sum that a call is a slip for, if any. A call of bare variables, as in angle(theta), is a function.
func sumMeantBy(call *node) Site {
	name := strings.ToLower(call.Name)
	if !slices.ContainsFunc(call.Arguments, func(n *node) bool { return n.Kind != expression.IsName }) {
		return ""
	}
	if _, isSum := siteKinds[Site(name)]; isSum {
		return Site(name)
	}
	return nearSums[name]
}

// checkPowers refuses a power that does not mean what it seems to.
func checkPowers(tree *expression.Tree) error {
	for _, n := range tree.Root.All(expression.IsOperation) {
		if n.Name != "^" && n.Name != "pow" {
			continue
		}
		base := n.Arguments[0]
		switch _, isNumber := n.Arguments[1].Value(); {
		case isNumber:
		case base.Is(expression.IsName, "e"):
			return tree.Mistake(base.Place, "e would be learned: write exp(…), or give the constant another name")
		case base.Is(expression.IsName, slices.Concat(positions, directions)...):
			return tree.Mistake(base.Place, "%s can be negative, where it has no such power: write abs(%[1]s)", base.Name)
		}
	}
	return nil
}

// checkWords refuses the names and calls that are wrong wherever they stand.
func checkWords(tree *expression.Tree) error {
	for _, n := range slices.Concat(tree.Root.All(expression.IsCall), tree.Root.All(expression.IsName)) {
		_, namesSum := siteKinds[Site(n.Name)]
		isCall, isVariable := n.Kind == expression.IsCall, sitesWith(n.Name) != nil
		switch {
		case isCall && !namesSum && sumMeantBy(n) != "":
			return tree.Mistake(n.Place, "%s would be learned: write %s", n.Name, sumMeantBy(n))
		case namesSum && len(n.Arguments) != 1:
			return tree.Mistake(n.Place, "%s is a sum: give it one energy in brackets, as in %s", n.Name, example)
		case isCall && isVariable && n.Name != phi: // that is a common name for a potential
			return tree.Mistake(n.Place, "%s is a variable: for a product write %[1]s*(…)", n.Name)
		case isCall && (len(n.Arguments) == 0 || len(n.Arguments) > maxArguments):
			return tree.Mistake(n.Place, "a learned function takes 1 to %d arguments, as in %s(r)", maxArguments, n.Name)
		case isCall && slices.Contains(missingFunctions, strings.ToLower(n.Name)):
			return tree.Mistake(n.Place, "%s would be learned: write it with %s, or give it another name", n.Name, strings.Join(expression.Functions(), ", "))
		case isCall && misspelt(n.Name, expression.Functions()) != "":
			return tree.Mistake(n.Place, "%s would be learned: write %s, or give it another name", n.Name, strings.ToLower(n.Name))
		case isCall && !namesSum && slices.ContainsFunc(n.All(expression.IsCall)[1:], func(inner *node) bool { return inner.Name == n.Name }):
			return tree.Mistake(n.Place, "%s stands inside itself: give one of the two another name", n.Name)
		case n.Index != "" && (n.Index != byType || isVariable):
			return tree.Mistake(n.Place, "only a constant takes brackets, and only as k[%s]", byType)
		}
	}
	return nil
}

// misspelt returns the known name that differs from the given one only in case, if there is one.
func misspelt(name string, known []string) string {
	for _, right := range known {
		if right != name && strings.EqualFold(right, name) {
			return right
		}
	}
	return ""
}

// checkOuterSum refuses a part of the Lagrangian that is not one sum, times numbers and constants.
func checkOuterSum(tree *expression.Tree, part *node) error {
	const mend = "put each energy inside particles(…), pairs(…), bonds(…), angles(…) or dihedrals(…), as in " + example
	sums := sumsIn(part)
	if sums == nil {
		return tree.Mistake(firstPlace(part), "this stands in no sum: %s", mend)
	}
	sum := sums[0]
	if siteKinds[Site(sum.Name)].isInner {
		return tree.Mistake(sum.Place, "%s are those of one particle: write particles(… %[1]s(…))", sum.Name)
	}
	if i := slices.IndexFunc(sums[1:], func(n *node) bool { return !siteKinds[Site(n.Name)].isInner }); i >= 0 {
		return tree.Mistake(sums[1+i].Place, "sums can only be added, subtracted and scaled: "+
			"inside particles, use neighbours or triples")
	}
	outside := part.Rewrite(func(n *node) *node {
		if n.Is(expression.IsCall, sum.Name) {
			return expression.Name(sum.Name)
		}
		return n
	})
	if outside.Degree(func(n *node) bool { return n.Name == sum.Name }) != 1 || outside.All(expression.IsCall) != nil {
		return tree.Mistake(sum.Place, "a sum can only be added, subtracted and scaled: %s", mend)
	}
	for _, n := range outside.All(expression.IsName) {
		if (sitesWith(n.Name) != nil && n.Name != clock) || n.Index != "" {
			return tree.Mistake(n.Place, "%s differs from site to site: move it inside the sum", n)
		}
	}
	return nil
}

// firstPlace returns where a tree begins in its text.
func firstPlace(n *node) int {
	if n.Kind == expression.IsOperation && (len(n.Arguments) > 1 || isNegated(n)) {
		return firstPlace(n.Arguments[0])
	}
	return n.Place
}

// checkInnerSums refuses what the engine's one density for each term cannot hold.
func checkInnerSums(tree *expression.Tree, a Addend) error {
	for _, sum := range sumsIn(a.Energy) {
		if a.As != asPotential {
			return tree.Mistake(sum.Place, "a term that takes velocities can hold no sum over %s: leave one out", sum.Name)
		}
		if a.Over != Particles {
			return tree.Mistake(sum.Place, "%s are those of one particle: move them into particles(…)", sum.Name)
		}
		if nested := sumsIn(sum.Arguments[0]); nested != nil {
			return tree.Mistake(nested[0].Place, "this sum stands inside %s: add the two, as in neighbours(…) + triples(…)", sum.Name)
		}
	}
	all := densityIn(a.Energy)
	for _, other := range all {
		if other.String() != all[0].String() {
			return tree.Mistake(sumsIn(other)[0].Place, "one term can hold only one density: add the sums "+
				"next to each other, with any constants inside them, or give each a term of its own")
		}
	}
	return nil
}

// checkVariables refuses a slip that would become a learned constant.
func checkVariables(tree *expression.Tree, a Addend) error {
	for _, u := range unknowns(a) {
		own := slices.DeleteFunc(slices.Sorted(maps.Keys(siteKinds[u.under].variables)), func(name string) bool { return name == clock }) // T is common
		has := variableList(u.under)
		switch right := misspelt(u.Name, own); {
		case u.Kind == expression.IsCall:
		case sitesWith(u.Name) != nil:
			return tree.Mistake(u.Place, "%s is a variable of %s: %s have %s", u.Name, strings.Join(sitesWith(u.Name), " and "), u.under, has)
		case right != "":
			return tree.Mistake(u.Place, "%s would be learned: write the variable %s, or give the constant another name", u.Name, right)
		case misspelt(u.Name, append([]string{"pi"}, velocities...)) != "":
			return tree.Mistake(u.Place, "%s would be learned: write %s, or give the constant another name", u.Name, strings.ToLower(u.Name))
		case siteKinds[u.under].members != siteKinds[Particles].members && isOfMember(u.Name):
			return tree.Mistake(u.Place, "%s looks like a number of each particle, but %s have only %s: "+
				"name constants without 1 and 2, as a and b", u.Name, u.under, has)
		}
	}
	return nil
}

func variableList(s Site) string {
	return strings.Join(slices.Sorted(maps.Keys(siteKinds[s].variables)), ", ")
}

// isOfMember reports whether a name looks like a position or velocity of one member of a site, as z1 does.
var isOfMember = regexp.MustCompile(`^v?[xyz][12]$`).MatchString

// checkVelocities refuses the rate of a distance in a Lagrangian, whose mass matrix would then tie all particles together.
func checkVelocities(tree *expression.Tree, a Addend) error {
	for _, u := range a.uses() {
		if u.Is(expression.IsName, radialVelocity) && a.As != asDissipation {
			return tree.Mistake(u.Place, "a Lagrangian takes velocities only under particles: for friction, put rdot in the dissipation")
		}
	}
	return nil
}

// checkForce refuses an addend that could not move anything.
func checkForce(tree *expression.Tree, a Addend) error {
	if a.As == asDissipation && !a.Energy.Has(rates...) {
		return tree.Mistake(firstPlace(a.Energy), "this part takes no velocity, and so gives no friction: "+
			"write it as in particles(gamma*v2/2) or pairs(gamma(r)*rdot^2/2)")
	}
	if !a.Energy.Has(a.moving()...) {
		return tree.Mistake(firstPlace(a.Energy), "this part does not depend on the positions, and so gives no force: "+
			"leave it out, or use the variables of %s: %s", a.Over, variableList(a.Over))
	}
	for _, u := range unknowns(a) {
		if u.Kind == expression.IsCall && variablesOf(u.node) == nil {
			return tree.Mistake(u.Place, "%s takes no variable: write it as a constant, without brackets", u.Name)
		}
	}
	return nil
}

// checkNames refuses a name that is used as two different things.
func checkNames(tree *expression.Tree, all []use) error {
	first := map[string]use{}
	for _, u := range all {
		before, isKnown := first[u.Name]
		switch {
		case !isKnown:
			first[u.Name] = u
		case u.Kind != before.Kind || len(u.Arguments) != len(before.Arguments) || u.Index != before.Index:
			return tree.Mistake(u.Place, "%s is also used as %s: a name is one thing, so give this another", u.Name, before.node)
		case u.owner() != before.owner():
			return tree.Mistake(u.Place, "here each %s has its own %s, and elsewhere each %s: give this another name",
				u.owner(), u.Name, before.owner())
		}
	}
	return nil
}

// checkSharedNames refuses a name of the Lagrangian in a dissipation, unless it is the same shared constant in both.
func checkSharedNames(tree *expression.Tree, dissipation, lagrangian []Addend) error {
	for _, u := range unknowns(dissipation...) {
		for _, other := range usesOf(u.Name, unknowns(lagrangian...)) {
			if u.owner() != everyone || other.owner() != everyone {
				return tree.Mistake(u.Place, "the Lagrangian has %s too, and only a plain constant can stand in both: give this another name", u.Name)
			}
		}
	}
	return nil
}
