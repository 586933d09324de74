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
	Name  string
	Value float64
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
	// describe writes V twice, with symbols and with numbers. The symbols are
	// empty if the amplitudes make no such potential.
	describe func(a []float64, theta float64) (symbols, numbers string, constants []Constant)
}

// library lists the terms. Where two formulas are equal, the earlier terms win.
func library() []term {
	terms := []term{lennardJones, morse, screenedCoulomb}
	for _, power := range []int{2, 3, 4, 6} {
		terms = append(terms, spring(power))
	}
	for power := -12; power <= 6; power++ {
		terms = append(terms, powerLaw(power))
	}
	return terms
}

func show(x float64) string { return strings.Replace(fmt.Sprintf("%.6g", x), "-", "−", 1) }

func superscript(n int) string {
	if n == 1 {
		return ""
	}
	return strings.Map(func(digit rune) rune { return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit-'0'] }, fmt.Sprint(n))
}

// powerLaw is c rᵖ, where power 0 stands for the logarithm.
func powerLaw(power int) term {
	p := float64(power)
	t := term{name: "power", amplitudes: 1, force: func(r, _ float64) [2]float64 { return [2]float64{-p * math.Pow(r, p-1)} }}
	shape := " r" + superscript(max(power, 1))
	if power < 0 {
		shape = "/r" + superscript(-power)
	} else if power == 0 {
		shape, t.name, t.force = " ln r", "logarithm", func(r, _ float64) [2]float64 { return [2]float64{-1 / r} }
	}
	t.describe = func(a []float64, _ float64) (string, string, []Constant) {
		if power == -1 && a[0] < 0 {
			return "−G/r", show(a[0]) + shape, []Constant{{"G", -a[0]}}
		}
		return "c" + shape, show(a[0]) + shape, []Constant{{"c", a[0]}}
	}
	return t
}

// spring is ½ k (r − r0)ᵖ.
func spring(power int) term {
	p := float64(power)
	return term{
		name: "spring", amplitudes: 1,
		search: func(u, far float64) float64 { return 2 * far * u * u },
		force:  func(r, rest float64) [2]float64 { return [2]float64{-p / 2 * math.Pow(r-rest, p-1)} },
		describe: func(a []float64, rest float64) (string, string, []Constant) {
			return "½ k (r − r0)" + superscript(power), fmt.Sprintf("%s (r − %s)%s", show(a[0]/2), show(rest), superscript(power)),
				[]Constant{{"k", a[0]}, {"r0", rest}}
		},
	}
}

var lennardJones = term{
	name: "lennard_jones", amplitudes: 2,
	force: func(r, _ float64) [2]float64 { return [2]float64{12 * math.Pow(r, -13), -6 * math.Pow(r, -7)} },
	describe: func(a []float64, _ float64) (string, string, []Constant) {
		if a[0] <= 0 || a[1] <= 0 {
			return "", "", nil
		}
		epsilon, sigma := a[1]/a[0]*a[1]/4, math.Pow(a[0]/a[1], 1.0/6)
		return "4 epsilon [(sigma/r)¹² − (sigma/r)⁶]", fmt.Sprintf("%s [(%s/r)¹² − (%[2]s/r)⁶]", show(4*epsilon), show(sigma)),
			[]Constant{{"epsilon", epsilon}, {"sigma", sigma}}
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
	describe: func(a []float64, rate float64) (string, string, []Constant) {
		if a[0] <= 0 || a[1] <= 0 {
			return "", "", nil
		}
		depth, rest := a[1]/a[0]*a[1], math.Log(a[0]/a[1])/rate
		return "D [1 − exp(−a (r − r0))]²", fmt.Sprintf("%s [1 − exp(−%s (r − %s))]²", show(depth), show(rate), show(rest)),
			[]Constant{{"D", depth}, {"a", rate}, {"r0", rest}}
	},
}

var screenedCoulomb = term{
	name: "screened_coulomb", amplitudes: 1, search: decayRate,
	force: func(r, rate float64) [2]float64 { return [2]float64{math.Exp(-rate*r) * (1 + rate*r) / (r * r)} },
	describe: func(a []float64, rate float64) (string, string, []Constant) {
		return "A exp(−r/lambda)/r", fmt.Sprintf("%s exp(−r/%s)/r", show(a[0]), show(1/rate)), []Constant{{"A", a[0]}, {"lambda", 1 / rate}}
	},
}
