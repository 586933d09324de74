package lagrangian

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/expression"
)

// A Formula is a written Lagrangian, taken apart.
type Formula struct {
	Addends []Addend
	// UnitMasses says that its kinetic energy is v2/2, with no m.
	UnitMasses bool
}

// example is the paper's Lagrangian.
const example = "particles(m*v2/2) - pairs(V(r))"

// Parse reads a Lagrangian. An error shows the place of the mistake.
func Parse(text string) (f Formula, err error) {
	tree, err := expression.Read(text)
	if err != nil {
		return f, err
	}
	if err := checkWords(tree); err != nil {
		return f, err
	}
	var kinetic []*node
	for _, part := range split(tree.Root) {
		if err := checkOuterSum(tree, part); err != nil {
			return f, err
		}
		sum, summand := intoSum(part)
		for _, term := range split(summand) {
			if sum.Name == string(Particles) && term.Has(velocities...) {
				kinetic = append(kinetic, term)
			} else {
				f.Addends = append(f.Addends, Addend{Over: Site(sum.Name), Energy: negated(term)})
			}
		}
	}
	// The switches too give the pairs first, so both ways lead to the same numbers.
	place := func(a Addend) int { return slices.Index(append([]Site{Pairs}, outerSites...), a.Over) }
	slices.SortStableFunc(f.Addends, func(a, b Addend) int { return place(a) - place(b) })
	if f.UnitMasses, err = readKinetic(tree, kinetic); err != nil {
		return f, err
	}
	for _, a := range f.Addends {
		if err := cmp.Or(checkInnerSums(tree, a), checkVariables(tree, a), checkForce(tree, a)); err != nil {
			return f, err
		}
	}
	return f, checkUnknowns(tree, unknowns(f.Addends...))
}

// readKinetic refuses any kinetic energy but the plain one, however that is written. It reports whether it lacks m.
func readKinetic(tree *expression.Tree, parts []*node) (unitMasses bool, err error) {
	if parts == nil {
		return false, tree.Mistake(0, "the kinetic energy is missing: begin as in %s", example)
	}
	kinetic := sumOf(parts...)
	unitMasses = !kinetic.Has("m")
	for _, trial := range [][4]float64{{1.7, 0.3, -1.1, 2.3}, {0.4, -1.9, 0.7, 0.2}} {
		values, speed2 := map[string]*node{"m": expression.Number(trial[0])}, 0.0
		for axis, name := range velocities[:3] {
			if v := trial[1+axis]; kinetic.Has(name, "v2") { // the formula may leave out the axes along which nothing moves
				values[name], speed2 = expression.Number(v), speed2+v*v
			}
		}
		values["v2"] = expression.Number(speed2)
		plain := speed2 / 2
		if !unitMasses {
			plain *= trial[0]
		}
		if value, ok := kinetic.Substitute(values).Value(); !ok || !(math.Abs(value-plain) < 1e-12) {
			velocity := slices.IndexFunc(parts[len(parts)-1].All(expression.IsName), func(n *node) bool { return n.Has(velocities...) })
			return false, tree.Mistake(parts[len(parts)-1].All(expression.IsName)[velocity].Place,
				"velocities can enter only as the kinetic energy m*v2/2: write that, or learn another with mclnn.kinetic")
		}
	}
	return unitMasses, nil
}

// reserved are the names that the language keeps for what it cannot hold.
var reserved = map[string]string{
	"t":         "a Lagrangian cannot depend on the time: if t is a constant, give it another name",
	"rdot":      "a Lagrangian cannot depend on rdot: for friction between pairs, set mclnn.pair_friction",
	"phi":       "phi is kept for dihedrals, which are not learned: give it another name",
	"dihedrals": "dihedrals are not learned: leave them out",
}

// checkWords refuses the names and calls that are wrong wherever they stand.
func checkWords(tree *expression.Tree) error {
	for _, n := range slices.Concat(tree.Root.All(expression.IsCall), tree.Root.All(expression.IsName)) {
		_, namesSum := siteKinds[Site(n.Name)]
		isCall, isVariable := n.Kind == expression.IsCall, sitesWith(n.Name) != nil
		switch {
		case reserved[n.Name] != "" && (n.Name != "phi" || !isCall):
			return tree.Mistake(n.Place, "%s", reserved[n.Name])
		case namesSum && len(n.Arguments) != 1:
			return tree.Mistake(n.Place, "%s is a sum: give it one energy in brackets, as in %s", n.Name, example)
		case isCall && isVariable:
			return tree.Mistake(n.Place, "%s is a variable: for a product write %[1]s*(…)", n.Name)
		case isCall && (len(n.Arguments) == 0 || len(n.Arguments) > maxArguments):
			return tree.Mistake(n.Place, "a learned function takes 1 to %d arguments, as in %s(r)", maxArguments, n.Name)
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
	const mend = "put each energy inside particles(…), pairs(…), bonds(…) or angles(…), as in " + example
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
		if sitesWith(n.Name) != nil || n.Index != "" {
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
		own := slices.Sorted(maps.Keys(siteKinds[u.under].variables))
		has := strings.Join(own, ", ")
		switch right := misspelt(u.Name, own); {
		case u.Kind == expression.IsCall:
		case sitesWith(u.Name) != nil:
			return tree.Mistake(u.Place, "%s is a variable of %s: %s have %s", u.Name, strings.Join(sitesWith(u.Name), " and "), u.under, has)
		case right != "":
			return tree.Mistake(u.Place, "%s would be learned: write the variable %s, or give the constant another name", u.Name, right)
		case u.Name == "V2" || misspelt(u.Name, []string{"pi"}) != "":
			return tree.Mistake(u.Place, "%s would be learned: write %s, or give the constant another name", u.Name, strings.ToLower(u.Name))
		case siteKinds[u.under].members != siteKinds[Particles].members && hasTwin(a, u.Name):
			return tree.Mistake(u.Place, "%s looks like a number of each particle, but %s have only %s: "+
				"name constants without 1 and 2, as a and b", u.Name, u.under, has)
		}
	}
	return nil
}

// hasTwin reports whether a name is a word of several letters that the addend has with both 1 and 2, as radius1 and radius2.
func hasTwin(a Addend, name string) bool {
	stem, isFirst := strings.CutSuffix(name, "1")
	return isFirst && len(stem) > 1 && a.Energy.Has(stem+"2")
}

// checkForce refuses an addend that could not move anything.
func checkForce(tree *expression.Tree, a Addend) error {
	if !a.Energy.Has(geometric...) {
		return tree.Mistake(firstPlace(a.Energy), "this part does not depend on the positions, and so gives no force: leave it out")
	}
	for _, u := range unknowns(a) {
		if u.Kind == expression.IsCall && variablesOf(u.node) == nil {
			return tree.Mistake(u.Place, "%s takes no variable: write it as a constant, without brackets", u.Name)
		}
	}
	return nil
}

// checkUnknowns refuses a name that is used as two different things.
func checkUnknowns(tree *expression.Tree, all []use) error {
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
