package graph

import (
	"math"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// flatAtZero returns f(x), but where x is zero the constant 0, whose derivatives are zero too. A
// fractional power would give them as 0 × ∞ there, as in a contact that does not touch.
func flatAtZero(x Expr, f func(Expr) Expr) Expr {
	nonzero := x.Sign().Square()
	return f(x.Add(not(nonzero))).Mul(nonzero)
}

func root(x Expr) Expr { return flatAtZero(x, Expr.Sqrt) }

// IsWhole reports whether x is a constant, and a whole number.
func (x Expr) IsWhole() bool {
	n := x.node()
	return n.Kind() == symbolic.Fill && n.Value() == math.Trunc(n.Value()) && math.Abs(n.Value()) <= math.MaxInt32
}

// Pow returns x to a power. A whole one is a product, and so holds for a negative x too. A
// fractional power of zero is zero, and so are its derivatives.
func (x Expr) Pow(exponent Expr) Expr {
	base := x
	p, isFixed := exponent.node().Value(), exponent.node().Kind() == symbolic.Fill
	if !exponent.IsWhole() {
		fractional := func(x Expr) Expr { return x.Log().Mul(exponent).Exp() }
		if isFixed && p < 0 { // it has a pole at zero
			return fractional(base)
		}
		return flatAtZero(base, fractional)
	}
	result := base.Fill(1).Mul(exponent.Fill(1))
	for bits := int(math.Abs(p)); bits > 0; bits /= 2 {
		if bits%2 == 1 {
			result = result.Mul(base)
		}
		base = base.Square()
	}
	if p < 0 {
		return result.Fill(1).Div(result)
	}
	return result
}
