package lagrangian

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// A scope turns trees into graphs, for sites of one kind and one group.
type scope struct {
	*List
	under Site
	// group is the sites' type, kind of pair, or kind of bond or angle. An inner site has each member's class instead.
	group int
	class func(member int) int

	variable func(name string) graph.Expr
	// angle gives θ itself, where the variable gives its cosine.
	angle   func() graph.Expr
	density func() graph.Expr
	column  func(column, member int) graph.Expr
	read    func(c *sites.Curve, x graph.Expr) graph.Expr
	weights *graph.Weights
	// chosen, inside a branch of a choice, is 1 for the sites that take the branch, and else 0.
	chosen *graph.Expr
}

// scopeOf returns the scope of one of the engine's sites.
func (l *List) scopeOf(under Site, s sites.Site) scope {
	return scope{
		List: l, under: under, group: s.Group, class: s.Class, density: s.Density, column: s.Column, read: s.Read, weights: s.Weights,
		variable: func(name string) graph.Expr { return siteKinds[under].variables[name](s) },
		angle:    func() graph.Expr { return acos(s.Cosine()) },
	}
}

// energy returns the mean of a tree over both orders of the site.
func (s scope) energy(n *node) graph.Expr {
	if isSymmetric(n, s.under) {
		return s.value(n)
	}
	return s.value(n).Add(s.value(reversed(n, s.under))).Scale(0.5)
}

// value returns a tree as a row of numbers.
func (s scope) value(n *node) graph.Expr {
	if number, isNumber := n.Value(); isNumber && !math.IsNaN(number) { // a graph takes the root of a negative number for zero
		return s.fill(number)
	}
	switch {
	case isDensity(n):
		return s.density()
	case isCosine(n):
		return s.variable(theta)
	case n.Is(expression.IsName, theta):
		return s.angle()
	case n.Kind == expression.IsColumn:
		name, member := columnOf(n)
		return s.column(slices.Index(s.Columns, name), member)
	case n.Kind == expression.IsCall:
		return s.call(s.Function(n.Name), n)
	case n.Kind == expression.IsName && s.constant(n.Name) != nil:
		c := s.constant(n.Name)
		return s.fill(1).Mul(c.at(s.copyOf(c.owner, n), s.weights))
	case n.Kind == expression.IsName:
		return s.variable(n.Name)
	case n.Name == expression.Choice:
		condition := s.value(n.Arguments[0])
		return s.branch(condition, n.Arguments[1]).Add(s.branch(not(condition), n.Arguments[2]))
	}
	arguments := make([]graph.Expr, len(n.Arguments))
	for i, argument := range n.Arguments {
		arguments[i] = s.value(argument)
	}
	if place, mayOverflow := riskyArgument[n.Name]; mayOverflow && s.chosen != nil {
		arguments[place] = arguments[place].Mul(*s.chosen).Add(not(*s.chosen))
	}
	return operations[n.Name](arguments)
}

// riskyArgument has the argument of each operation that can make it infinite. A branch
// that is not taken gets 1 there, since zero times infinity would spoil the other.
var riskyArgument = map[string]int{"/": 1, "^": 0, "pow": 0, "exp": 0, "log": 0, "ln": 0, "sinh": 0, "cosh": 0}

// branch returns a tree where the condition is 1, and else 0.
func (s scope) branch(condition graph.Expr, n *node) graph.Expr {
	chosen := condition
	if s.chosen != nil {
		chosen = chosen.Mul(*s.chosen)
	}
	s.chosen = &chosen
	return condition.Mul(s.value(n))
}

// fill returns a number for each site.
func (s scope) fill(number float64) graph.Expr {
	some := [...]string{sites.Particle: "x", sites.Pair: "r", sites.Triple: theta, sites.Quadruple: phi}[siteKinds[s.under].members]
	return s.variable(some).Fill(number)
}

// call returns a learned function at its arguments.
func (s scope) call(f *Function, n *node) graph.Expr {
	x := make([]graph.Expr, len(n.Arguments))
	for i, argument := range n.Arguments {
		switch f.Arguments[i] {
		case curve.Cosine:
			x[i] = s.variable(theta)
		case curve.ShiftedCosine:
			x[i] = s.variable(theta).Scale(-1).Shift(curve.RightAngle)
		default:
			x[i] = s.value(argument)
		}
	}
	if f.Networks == nil {
		c := f.Curves[f.copyAt(s, n)]
		return c.Enveloped(s.read(c.InLaw, x[0]), x[0])
	}
	for i, probe := range f.probes {
		x[i] = s.read(probe, x[i])
	}
	return f.Networks[f.copyAt(s, n)](x, s.weights)
}
