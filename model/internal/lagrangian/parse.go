package lagrangian

import (
	"cmp"
	"slices"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A Formula is a written Lagrangian, taken apart.
type Formula struct {
	// Addends lack the kinetic energy if that is the plain one.
	Addends []Addend
	// UnitMasses says that its kinetic energy has no m, and Idle along which axes that has no velocity.
	UnitMasses bool
	Idle       [3]bool
}

// example is the paper's Lagrangian.
const example = "particles(m*v2/2) - pairs(V(r))"

// Parse reads a Lagrangian, for particles that have some columns. An error shows the place of the mistake.
func Parse(text string, columns []string) (f Formula, err error) {
	tree, all, err := readSums(text, columns)
	if err != nil {
		return f, err
	}
	var kinetic []Addend
	for _, a := range all {
		if a.Energy = negated(a.Energy); a.Over == Particles && a.Energy.Has(velocities...) {
			a.As = asKinetic
			kinetic = append(kinetic, a)
		} else {
			f.Addends = append(f.Addends, a)
		}
	}
	if kinetic == nil {
		return f, tree.Mistake(0, "the kinetic energy is missing: begin as in %s", example)
	}
	whole := negated(energyOf(kinetic))
	f.UnitMasses = !whole.Has("m")
	for axis := range f.Idle {
		f.Idle[axis] = !whole.Has(velocities[axis], "v2")
	}
	if !f.isPlain(whole) {
		f.Addends = append(kinetic, f.Addends...)
	}
	// The switches too give the pairs first, so both ways lead to the same numbers.
	place := func(a Addend) int { return slices.Index(append([]Site{Pairs}, outerSites...), a.Over) }
	slices.SortStableFunc(f.Addends, func(a, b Addend) int { return place(a) - place(b) })
	if err := checkAddends(tree, f.Addends); err != nil {
		return f, err
	}
	return f, checkMassMatrix(tree, whole, f.Idle)
}

// SetUnit gives the potential energies one. What takes a velocity is always in mass × length² / time².
func (f Formula) SetUnit(unit float64) {
	for i, a := range f.Addends {
		if a.As == asPotential {
			f.Addends[i].Unit = unit
		}
	}
}

// ParseDissipation reads Rayleigh's function, which goes with the addends of a Lagrangian.
func ParseDissipation(text string, columns []string, beside []Addend) ([]Addend, error) {
	tree, all, err := readSums(text, columns)
	if err != nil {
		return nil, err
	}
	for i := range all {
		all[i].As = asDissipation
	}
	return all, cmp.Or(checkAddends(tree, all), checkSharedNames(tree, all, beside))
}

// readSums returns what a text adds up.
func readSums(text string, columns []string) (tree *expression.Tree, all []Addend, err error) {
	if tree, err = expression.Read(text); err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(checkWords(tree), checkPowers(tree)); err != nil {
		return nil, nil, err
	}
	for _, part := range split(tree.Root) {
		if err := checkOuterSum(tree, part); err != nil {
			return nil, nil, err
		}
		sum, summand := intoSum(part)
		for _, term := range split(summand) {
			all = append(all, Addend{Over: Site(sum.Name), Energy: term})
		}
	}
	return tree, withColumns(all, columns), nil
}

func checkAddends(tree *expression.Tree, all []Addend) error {
	for _, a := range all {
		err := cmp.Or(checkInnerSums(tree, a), checkVariables(tree, a), checkColumns(tree, a), checkVelocities(tree, a), checkForce(tree, a))
		if err != nil {
			return err
		}
	}
	return checkNames(tree, unknowns(all...))
}

// energyOf adds some addends up.
func energyOf(addends []Addend) *node {
	return sumOf(sample.Each(addends, func(a Addend) *node { return a.Energy })...)
}
