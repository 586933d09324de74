package expression

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/num/dual"
)

// operands hold as many arguments as any operation takes.
type operands [3]dual.Number

type operation struct {
	arity int
	apply func(operands) dual.Number
}

// The names of the operators that have no symbol of their own.
const (
	Negation = "unary -"
	Choice   = "?:"
)

var operators = map[string]operation{
	"+":      binary(dual.Add),
	"-":      binary(dual.Sub),
	"*":      binary(dual.Mul),
	"/":      binary(func(a, b dual.Number) dual.Number { return dual.Mul(a, dual.Inv(b)) }),
	"^":      binary(power),
	Negation: {1, func(x operands) dual.Number { return dual.Scale(-1, x[0]) }},
	Choice:   {3, func(x operands) dual.Number { return pick(x[0].Real != 0, x[1], x[2]) }},
}

// comparisons give 1 or 0.
var comparisons = map[string]operation{
	"<":  comparison(func(a, b float64) bool { return a < b }),
	"<=": comparison(func(a, b float64) bool { return a <= b }),
	">":  comparison(func(a, b float64) bool { return a > b }),
	">=": comparison(func(a, b float64) bool { return a >= b }),
}

var functions = map[string]operation{
	"exp":  smooth(math.Exp, math.Exp),
	"log":  smooth(math.Log, reciprocal),
	"ln":   smooth(math.Log, reciprocal),
	"sqrt": smooth(math.Sqrt, func(x float64) float64 { return 0.5 / math.Sqrt(x) }),
	"sin":  smooth(math.Sin, math.Cos),
	"cos":  smooth(math.Cos, func(x float64) float64 { return -math.Sin(x) }),
	"tan":  smooth(math.Tan, func(x float64) float64 { return math.Pow(math.Cos(x), -2) }),
	"atan": smooth(math.Atan, func(x float64) float64 { return 1 / (1 + x*x) }),
	"sinh": smooth(math.Sinh, math.Cosh),
	"cosh": smooth(math.Cosh, math.Sinh),
	"tanh": smooth(math.Tanh, func(x float64) float64 { return math.Pow(math.Cosh(x), -2) }),
	"erf":  smooth(math.Erf, bell),
	"erfc": smooth(math.Erfc, func(x float64) float64 { return -bell(x) }),
	"abs":  smooth(math.Abs, func(x float64) float64 { return math.Copysign(1, x) }),
	"min":  binary(func(a, b dual.Number) dual.Number { return pick(a.Real < b.Real || math.IsNaN(a.Real), a, b) }),
	"max":  binary(func(a, b dual.Number) dual.Number { return pick(a.Real > b.Real || math.IsNaN(a.Real), a, b) }),
	"pow":  binary(power),
}

// Functions lists the names of the functions that a formula can use.
func Functions() []string { return slices.Sorted(maps.Keys(functions)) }

func reciprocal(x float64) float64 { return 1 / x }

// bell is the slope of the error function.
func bell(x float64) float64 { return 2 / math.SqrtPi * math.Exp(-x*x) }

func binary(f func(a, b dual.Number) dual.Number) operation {
	return operation{2, func(x operands) dual.Number { return f(x[0], x[1]) }}
}

func comparison(holds func(a, b float64) bool) operation {
	return binary(func(a, b dual.Number) dual.Number {
		return pick(holds(a.Real, b.Real), dual.Number{Real: 1}, dual.Number{})
	})
}

func pick(first bool, a, b dual.Number) dual.Number {
	if first {
		return a
	}
	return b
}

// smooth applies the chain rule. An argument that stands still gives no slope, even where the
// function's is infinite, as in sqrt(max(1 − r, 0)).
func smooth(f, slope func(float64) float64) operation {
	return operation{1, func(x operands) dual.Number {
		result := dual.Number{Real: f(x[0].Real)}
		if x[0].Emag != 0 {
			result.Emag = slope(x[0].Real) * x[0].Emag
		}
		return result
	}}
}

// power takes no logarithm for a constant exponent, so its base may then be zero or negative.
func power(base, exponent dual.Number) dual.Number {
	result := dual.Number{Real: math.Pow(base.Real, exponent.Real)}
	if base.Emag != 0 {
		result.Emag = exponent.Real * math.Pow(base.Real, exponent.Real-1) * base.Emag
	}
	if exponent.Emag != 0 {
		result.Emag += result.Real * math.Log(base.Real) * exponent.Emag
	}
	return result
}
