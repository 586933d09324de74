package lagrangian

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// operations has each operator and function of package expression as a graph, but for the choice.
// All are built from the few ops that every engine and export has.
var operations = map[string]func(x []graph.Expr) graph.Expr{
	"+": binary(graph.Expr.Add), "-": binary(graph.Expr.Sub), "*": binary(graph.Expr.Mul), "/": binary(graph.Expr.Div),
	"^": binary(power), "pow": binary(power),
	"min": binary(func(a, b graph.Expr) graph.Expr { return a.Sub(curve.PositivePart(a.Sub(b))) }),
	"max": binary(func(a, b graph.Expr) graph.Expr { return b.Add(curve.PositivePart(a.Sub(b))) }),
	"<":   binary(less),
	">":   binary(func(a, b graph.Expr) graph.Expr { return less(b, a) }),
	"<=":  binary(func(a, b graph.Expr) graph.Expr { return not(less(b, a)) }),
	">=":  binary(func(a, b graph.Expr) graph.Expr { return not(less(a, b)) }),

	expression.Negation: unary(func(x graph.Expr) graph.Expr { return x.Scale(-1) }),

	"exp": unary(graph.Expr.Exp), "log": unary(graph.Expr.Log), "ln": unary(graph.Expr.Log), "sqrt": unary(root),
	"sin": unary(graph.Expr.Sin), "cos": unary(graph.Expr.Cos), "tanh": unary(graph.Expr.Tanh), "abs": unary(graph.Expr.Abs),
	"sinh": unary(curve.Sinh), "atan": unary(atan), "erf": unary(erf),
	"tan":  unary(func(x graph.Expr) graph.Expr { return x.Sin().Div(x.Cos()) }),
	"cosh": unary(func(x graph.Expr) graph.Expr { return x.Exp().Add(x.Scale(-1).Exp()).Scale(0.5) }),
	"erfc": unary(func(x graph.Expr) graph.Expr { return not(erf(x)) }),
}

func unary(f func(x graph.Expr) graph.Expr) func([]graph.Expr) graph.Expr {
	return func(x []graph.Expr) graph.Expr { return f(x[0]) }
}

func binary(f func(a, b graph.Expr) graph.Expr) func([]graph.Expr) graph.Expr {
	return func(x []graph.Expr) graph.Expr { return f(x[0], x[1]) }
}

// less is 1 where a < b, and else 0.
func less(a, b graph.Expr) graph.Expr { return curve.PositivePart(b.Sub(a)).Sign() }

// not is 1 − x.
func not(x graph.Expr) graph.Expr { return x.Scale(-1).Shift(1) }

// power takes a negative base for zero if the exponent is fractional, as a contact that has opened needs.
func power(base, exponent graph.Expr) graph.Expr {
	if exponent.IsWhole() {
		return base.Pow(exponent)
	}
	return curve.PositivePart(base).Pow(exponent)
}

// root is the square root. Like a fractional power, it is zero from zero down, and so are its derivatives.
func root(x graph.Expr) graph.Expr {
	x = curve.PositivePart(x)
	return x.Add(not(x.Sign())).Sqrt().Mul(x.Sign())
}

// atan halves the angle until Gregory's series is exact to the last digit.
func atan(x graph.Expr) graph.Expr {
	const halvings, terms = 3, 12
	for range halvings {
		x = x.Div(x.Square().Shift(1).Sqrt().Shift(1))
	}
	series := x.Fill(0)
	for k := terms - 1; k >= 0; k-- {
		series = x.Fill(1 / float64(2*k+1)).Sub(series.Mul(x.Square()))
	}
	return series.Mul(x).Scale(1 << halvings)
}

// acos uses the tangent of half the angle from a right one.
func acos(cosine graph.Expr) graph.Expr {
	sine := root(not(cosine.Square()))
	return atan(cosine.Div(sine.Shift(1))).Scale(-2).Shift(math.Pi / 2)
}

// angleOf is atan2 for a unit vector. Beyond a right angle it begins from the opposite one, so its derivatives hold all round.
func angleOf(cosine, sine graph.Expr) graph.Expr {
	zero := cosine.Fill(0)
	isBeyond, side := less(cosine, zero), less(sine, zero).Scale(-2).Shift(1)
	turn := isBeyond.Scale(-2).Shift(1)
	within := atan(turn.Mul(sine).Div(turn.Mul(cosine).Shift(1))).Scale(2)
	return within.Add(isBeyond.Mul(side).Scale(math.Pi))
}

// erf is the midpoint rule of Matta and Reichel (1971), whose error is under 1e-15 with this step.
func erf(x graph.Expr) graph.Expr {
	const step, nodes = 0.5, 13
	sum := x.Fill(0)
	for k := range nodes {
		t := (float64(k) + 0.5) * step
		sum = sum.Add(x.Fill(math.Exp(-t * t)).Div(x.Square().Shift(t * t)))
	}
	tail := sum.Mul(x).Mul(x.Square().Scale(-1).Exp()).Scale(2 * step / math.Pi)
	return x.Scale(math.Pi / step).Tanh().Sub(tail)
}
