// Package formula finds a short formula for a sampled force, by a sparse fit to
// a library of terms.
package formula

import (
	"fmt"
	"math"
	"strings"
)

// A Constant is a named number in a formula.
type Constant struct {
	Name string
	// Error is the standard error of the Value, or 0 if that is unknown.
	Value, Error float64
}

// A written term is its text in two forms. symbols has the names of the constants. numbers is a
// format with a %s for each constant, to be filled with the constant times its factor.
type written struct {
	symbols, numbers string
	constants        []Constant
	factors          []float64
	// picked says that its exponent is merely the best of a list, and no law of its own.
	picked bool
}

// with adds a constant.
func (w written) with(name string, value, factor float64) written {
	w.constants = append(w.constants, Constant{Name: name, Value: value})
	w.factors = append(w.factors, factor)
	return w
}

func form(symbols, numbers string) written { return written{symbols: symbols, numbers: numbers} }

func pickedForm(symbols, numbers string) written {
	return written{symbols: symbols, numbers: numbers, picked: true}
}

// A term is a family of potentials, linear in its amplitudes and with at most
// one other parameter θ.
type term struct {
	name       string
	amplitudes int
	// search maps u in [0, 1] to θ, for distances up to far. It is nil without a θ.
	search func(u, far float64) float64
	// force returns −V′ for a unit of each amplitude.
	force func(r, theta float64) [2]float64
	// describe writes V, or nothing if the amplitudes make no such potential.
	describe func(a []float64, theta float64) written
}

// nonlinear reports whether the term has a θ.
func (t term) nonlinear() bool { return t.search != nil }

// library lists the terms. Where two formulas are equal, the earlier terms win.
func library() []term {
	terms := []term{lennardJones, morse, screenedCoulomb, exponential}
	for _, power := range []int{2, 3, 4, 6} {
		terms = append(terms, spring(power))
	}
	for power := -12; power <= 6; power++ {
		terms = append(terms, powerLaw(power))
	}
	return terms
}

// pow is ten times as fast as math.Pow.
func pow(x float64, n int) float64 {
	if n < 0 {
		x, n = 1/x, -n
	}
	power := 1.0
	for range n {
		power *= x
	}
	return power
}

func superscript(n int) string {
	if n == 1 {
		return ""
	}
	return strings.Map(func(digit rune) rune { return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit-'0'] }, fmt.Sprint(n))
}

// powerLaw is c rᵖ, where power 0 stands for the logarithm.
func powerLaw(power int) term {
	p := float64(power)
	t := term{name: "power", amplitudes: 1}
	t.force = func(r, _ float64) [2]float64 { return [2]float64{-p * pow(r, power-1)} }
	shape := " r" + superscript(max(power, 1))
	if power < 0 {
		shape = "/r" + superscript(-power)
	} else if power == 0 {
		shape, t.name = " ln r", "logarithm"
		t.force = func(r, _ float64) [2]float64 { return [2]float64{-1 / r} }
	}
	t.describe = func(a []float64, _ float64) written {
		if power == -1 && a[0] < 0 {
			return form("−G/r", "%s"+shape).with("G", -a[0], -1)
		}
		return pickedForm("c"+shape, "%s"+shape).with("c", a[0], 1)
	}
	return t
}

// spring is ½ k (r − r0)ᵖ.
func spring(power int) term {
	p := float64(power)
	return term{
		name: "spring", amplitudes: 1,
		search: func(u, far float64) float64 { return 2 * far * u * u },
		force:  func(r, rest float64) [2]float64 { return [2]float64{-p / 2 * pow(r-rest, power-1)} },
		describe: func(a []float64, rest float64) written {
			exponent := superscript(power)
			return pickedForm("½ k (r − r0)"+exponent, "%s (r − %s)"+exponent).with("k", a[0], 0.5).with("r0", rest, 1)
		},
	}
}

var lennardJones = term{
	name: "lennard_jones", amplitudes: 2,
	force: func(r, _ float64) [2]float64 { return [2]float64{12 * pow(r, -13), -6 * pow(r, -7)} },
	describe: func(a []float64, _ float64) written {
		if a[0] <= 0 || a[1] <= 0 {
			return written{}
		}
		epsilon, sigma := a[1]/a[0]*a[1]/4, math.Pow(a[0]/a[1], 1.0/6)
		return form("4 epsilon [(sigma/r)¹² − (sigma/r)⁶]", "%s [(%s/r)¹² − (%[2]s/r)⁶]").
			with("epsilon", epsilon, 4).with("sigma", sigma, 1)
	},
}

// decayRate searches rates from a tenth to a hundred e-folds over the data.
func decayRate(u, far float64) float64 { return 0.1 * math.Pow(1000, u) / far }

var morse = term{
	name: "morse", amplitudes: 2, search: decayRate,
	force: func(r, rate float64) [2]float64 {
		decay := math.Exp(-rate * r)
		return [2]float64{2 * rate * decay * decay, -2 * rate * decay}
	},
	describe: func(a []float64, rate float64) written {
		if a[0] <= 0 || a[1] <= 0 {
			return written{}
		}
		depth, rest := a[1]/a[0]*a[1], math.Log(a[0]/a[1])/rate
		return form("D [1 − exp(−a (r − r0))]²", "%s [1 − exp(−%s (r − %s))]²").
			with("D", depth, 1).with("a", rate, 1).with("r0", rest, 1)
	},
}

var screenedCoulomb = term{
	name: "screened_coulomb", amplitudes: 1, search: decayRate,
	force: func(r, rate float64) [2]float64 { return [2]float64{math.Exp(-rate*r) * (1 + rate*r) / (r * r)} },
	describe: func(a []float64, rate float64) written {
		return form("A exp(−r/lambda)/r", "%s exp(−r/%s)/r").with("A", a[0], 1).with("lambda", 1/rate, 1)
	},
}

var exponential = term{
	name: "exponential", amplitudes: 1, search: decayRate,
	force: func(r, rate float64) [2]float64 { return [2]float64{rate * math.Exp(-rate*r)} },
	describe: func(a []float64, rate float64) written {
		return form("A exp(−r/lambda)", "%s exp(−r/%s)").with("A", a[0], 1).with("lambda", 1/rate, 1)
	},
}
