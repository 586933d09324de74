package model

import (
	"cmp"
	"strings"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Known is a part of the pair potential that is given, so that only the rest is learned.
type Known struct {
	// Formula is written in r and numbers, with no other names. Under a cutoff it is shifted to end at zero.
	Formula string `json:"formula"`
	// Unit, if set, is the formula's unit of energy, measured in the model's.
	Unit float64 `json:"unit,omitempty"`
}

var knownFunctions = map[string]function{
	"exp": graph.Expr.Exp, "log": graph.Expr.Log, "ln": graph.Expr.Log, "sqrt": graph.Expr.Sqrt, "abs": graph.Expr.Abs,
	"sin": graph.Expr.Sin, "cos": graph.Expr.Cos, "tanh": graph.Expr.Tanh,
	"neg":  func(x graph.Expr) graph.Expr { return x.Scale(-1) },
	"tan":  func(x graph.Expr) graph.Expr { return x.Sin().Div(x.Cos()) },
	"sinh": sinh,
	"cosh": func(x graph.Expr) graph.Expr { return x.Exp().Add(x.Scale(-1).Exp()).Scale(0.5) },
}

var knownOperators = map[string]func(a, b graph.Expr) graph.Expr{
	"+": graph.Expr.Add, "-": graph.Expr.Sub, "*": graph.Expr.Mul, "/": graph.Expr.Div,
	"^": power, "**": power, "pow": power,
	"min": func(a, b graph.Expr) graph.Expr { return a.Sub(positivePart(a.Sub(b))) },
	"max": func(a, b graph.Expr) graph.Expr { return b.Add(positivePart(a.Sub(b))) },
}

func positivePart(x graph.Expr) graph.Expr { return x.Add(x.Abs()).Scale(0.5) }

// power takes a negative base for zero if the exponent is fractional, as a contact that has opened needs.
func power(base, exponent graph.Expr) graph.Expr {
	if exponent.IsWhole() {
		return base.Pow(exponent)
	}
	return positivePart(base).Pow(exponent)
}

func (k Known) check(end float64) error {
	if k == (Known{}) {
		return nil
	}
	f, err := expression.Parse(k.Formula)
	if err != nil {
		return fault.Input("known: %w", err)
	}
	if f.Constants != nil {
		return fault.Input("known: the formula has %s: give a number in place of each name but r",
			strings.Join(f.Constants, ", "))
	}
	expression.Build(f, 0, func(float64) int { return 0 }, func(name string, _ []int) int {
		if knownFunctions[name] == nil && knownOperators[name] == nil {
			err = fault.Input("known: it cannot have %s, nor any of erf, erfc, atan and choices: write it with min and max, "+
				"or leave that part to be learned", name)
		}
		return 0
	})
	if err != nil {
		return err
	}
	atEnd, _ := f.At(end, nil)
	if k.Unit < 0 || !geometry.Finite(k.Unit) || (end > 0 && !geometry.Finite(atEnd)) {
		return fault.Input("known: the formula must be finite at the cutoff, and its unit positive")
	}
	return nil
}

// energy returns the formula at r, or zero if there is none. The Known must have passed its check.
func (k Known) energy(r graph.Expr, end cutoff) graph.Expr {
	if k == (Known{}) {
		return r.Fill(0)
	}
	f, _ := expression.Parse(k.Formula)
	energy := expression.Build(f, r, r.Fill, func(name string, x []graph.Expr) graph.Expr {
		if len(x) == 1 {
			return knownFunctions[name](x[0])
		}
		return knownOperators[name](x[0], x[1])
	})
	if end > 0 {
		atEnd, _ := f.At(float64(end), nil)
		energy = energy.Shift(-atEnd)
	}
	return energy.Scale(cmp.Or(k.Unit, 1))
}
