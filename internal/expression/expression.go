// Package expression reads a user's formula of the distance r, and evaluates it with its exact slope.
//
// Only the parser of expr-lang is used. Its tree is rebuilt from arithmetic and a few functions, and
// anything else is refused, so a formula can run no code. Slopes come from dual numbers, and so owe
// nothing to the graphs that learn a law.
package expression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/num/dual"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Formula is a function of r and of named constants.
type Formula struct {
	// Constants are in the order in which the text first has them.
	Constants []string

	text []rune
	root *node
	// uses are the places of the constants in the text, from left to right.
	uses []*node
}

// A node is r, a number, a constant, or an operation on its arguments.
type node struct {
	kind      kind
	number    float64
	constant  int // an index into Formula.Constants
	place     int // in the text
	operation operation
	name      string // of the operation
	arguments []*node
}

type kind int

const (
	isDistance kind = iota
	isNumber
	isConstant
	isOperation
)

// String returns the formula as it was written.
func (f *Formula) String() string { return string(f.text) }

// At returns the value and its derivative by r, given a number for each of the Constants.
func (f *Formula) At(r float64, constants []float64) (value, slope float64) {
	result := f.root.at(r, constants)
	return result.Real, result.Emag
}

func (n *node) at(r float64, constants []float64) dual.Number {
	switch n.kind {
	case isDistance:
		return dual.Number{Real: r, Emag: 1}
	case isNumber:
		return dual.Number{Real: n.number}
	case isConstant:
		return dual.Number{Real: constants[n.constant]}
	}
	var values operands
	for i, argument := range n.arguments {
		values[i] = argument.at(r, constants)
	}
	result := n.operation.apply(values)
	isHuge := func(x dual.Number) bool { return math.Abs(x.Real) > huge }
	if math.Abs(result.Real) < 1/huge && !geometry.Finite(result.Emag) && slices.ContainsFunc(values[:], isHuge) {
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
		end := use.place + len([]rune(f.Constants[use.constant]))
		text = slices.Replace(text, use.place, end, []rune(spellings[use.constant])...)
	}
	return string(text)
}

// Amplitudes marks constants in which the formula is affine, all at once. Of several that multiply
// each other, it takes the first.
func (f *Formula) Amplitudes() []bool {
	marked := make([]bool, len(f.Constants))
	for i := range marked {
		marked[i] = true
		marked[i] = f.root.degree(marked) <= 1
	}
	return marked
}

// degree returns the node's degree as a polynomial in the marked constants, or more than 1 if it is no polynomial.
func (n *node) degree(marked []bool) int {
	if n.kind == isConstant && marked[n.constant] {
		return 1
	}
	var degrees [len(operands{})]int
	for i, argument := range n.arguments {
		degrees[i] = argument.degree(marked)
	}
	highest := slices.Max(degrees[:])
	switch n.name {
	case "+", "-", negation:
		return highest
	case "*":
		return degrees[0] + degrees[1]
	case "/":
		return degrees[0] + 2*degrees[1]
	case choice:
		return max(2*degrees[0], highest)
	}
	return 2 * highest
}

// Build rebuilds a formula that has no Constants from values of another type. apply gets the name
// of each operator or function, with "neg" for a sign.
func Build[T any](f *Formula, r T, number func(float64) T, apply func(name string, arguments []T) T) T {
	var build func(n *node) T
	build = func(n *node) T {
		if n.kind == isDistance {
			return r
		}
		if !n.hasDistance() {
			return number(n.at(0, nil).Real)
		}
		var arguments []T
		for _, argument := range n.arguments {
			arguments = append(arguments, build(argument))
		}
		if n.name == negation {
			return apply("neg", arguments)
		}
		return apply(n.name, arguments)
	}
	return build(f.root)
}

func (n *node) hasDistance() bool {
	return n.kind == isDistance || slices.ContainsFunc(n.arguments, (*node).hasDistance)
}
