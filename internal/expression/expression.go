// Package expression reads a user's formula into a tree. It evaluates a formula of the distance r with its exact slope.
//
// Only the parser of expr-lang is used. Its tree is rebuilt from arithmetic and a few functions, and
// anything else is refused, so a formula can run no code. Slopes come from dual numbers, and so owe
// nothing to the graphs that learn a law.
package expression

import (
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/num/dual"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A Formula is a function of r and of named constants.
type Formula struct {
	*Tree
	// Constants are in the order in which the text first has them.
	Constants []string
	// uses are the places of the constants in the text, from left to right.
	uses []*Node
}

// Parse reads a formula. Each name but r and pi is a constant. An error shows the place of the mistake.
func Parse(text string) (*Formula, error) {
	tree, err := Read(text)
	if err != nil {
		return nil, err
	}
	if calls := tree.Root.All(IsCall); calls != nil {
		return nil, tree.Mistake(calls[0].Place, "%s is no function: for a product write %[1]s*(…), or %s",
			calls[0].Name, fault.Choose(calls[0].Name, Functions()))
	}
	f := &Formula{Tree: tree}
	for _, use := range tree.Root.All(IsName) {
		switch {
		case use.Index != "":
			return nil, tree.Mistake(use.Place, "this is no part of a formula: %s", syntax)
		case use.Name == "r":
			continue
		case !slices.Contains(f.Constants, use.Name):
			f.Constants = append(f.Constants, use.Name)
		}
		f.uses = append(f.uses, use)
	}
	if !tree.Root.Has("r") {
		return nil, fault.Input("the formula %q gives no force, since it has no r: call the distance r", tree)
	}
	return f, nil
}

// Values returns the given value of each of the Constants, in order. table says where a missing one belongs.
func (f *Formula) Values(given map[string]float64, table string) ([]float64, error) {
	values := make([]float64, len(f.Constants))
	for _, use := range f.uses {
		value, known := given[use.Name]
		if !known {
			advice := "give it in " + table
			if given != nil {
				advice += ", which has " + strings.Join(slices.Sorted(maps.Keys(given)), ", ")
			}
			return nil, f.Mistake(use.Place, "%s has no value: %s", use.Name, advice)
		}
		values[slices.Index(f.Constants, use.Name)] = value
	}
	return values, nil
}

// At returns the value and its derivative by r, given a number for each of the Constants.
func (f *Formula) At(r float64, constants []float64) (value, slope float64) {
	result := f.Root.at(f.Constants, r, constants)
	return result.Real, result.Emag
}

func (n *Node) at(names []string, r float64, constants []float64) dual.Number {
	switch {
	case n.Kind == IsNumber:
		return dual.Number{Real: n.Number}
	case n.Kind == IsName && n.Name == "r":
		return dual.Number{Real: r, Emag: 1}
	case n.Kind == IsName:
		return dual.Number{Real: constants[slices.Index(names, n.Name)]}
	}
	var values operands
	for i, argument := range n.Arguments {
		values[i] = argument.at(names, r, constants)
	}
	result := n.operation.apply(values)
	isHuge := func(x dual.Number) bool { return math.Abs(x.Real) > huge }
	if math.Abs(result.Real) < 1/huge && !numeric.Finite(result.Emag) && slices.ContainsFunc(values[:], isHuge) {
		result.Emag = 0
	}
	return result
}

// What takes a huge number to nothing, as 1/(1 + exp(x)) does, has levelled off, though that number's slope may overflow.
const huge = 1e100

// With returns the text with each constant replaced by its spelling.
func (f *Formula) With(spellings []string) string {
	text := slices.Clone(f.text)
	for _, use := range slices.Backward(f.uses) {
		end := use.Place + len([]rune(use.Name))
		text = slices.Replace(text, use.Place, end, []rune(spellings[slices.Index(f.Constants, use.Name)])...)
	}
	return string(text)
}

// Amplitudes marks constants in which the formula is affine, all at once. Of several that multiply
// each other, it takes the first.
func (f *Formula) Amplitudes() []bool {
	marked := make([]bool, len(f.Constants))
	isMarked := func(n *Node) bool {
		i := slices.Index(f.Constants, n.Name)
		return i >= 0 && marked[i]
	}
	for i := range marked {
		marked[i] = true
		marked[i] = f.Root.Degree(isMarked) <= 1
	}
	return marked
}

// Degree returns the tree's degree as a polynomial in the marked names and calls, or more than 1 if it is no polynomial.
func (n *Node) Degree(isMarked func(*Node) bool) int {
	var degrees [len(operands{})]int
	for i, argument := range n.Arguments {
		place := min(i, len(degrees)-1)
		degrees[place] = max(degrees[place], argument.Degree(isMarked))
	}
	highest := slices.Max(degrees[:])
	if (n.Kind == IsName || n.Kind == IsCall) && isMarked(n) {
		return 1 + highest
	}
	switch n.Name {
	case "+", "-", Negation:
		return highest
	case "*":
		return degrees[0] + degrees[1]
	case "/":
		return degrees[0] + 2*degrees[1]
	case Choice:
		return max(2*degrees[0], highest)
	}
	return 2 * highest
}
