package lagrangian

import (
	"cmp"
	"math"
	"slices"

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
	if err := cmp.Or(checkWords(tree), checkPowers(tree)); err != nil {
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
	return f, checkNames(tree, unknowns(f.Addends...))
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
