package formula

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Each further constant must cut the error by constantPrice, and a second term
// by termPrice on top.
const (
	constantPrice = 3.0
	termPrice     = 2.0
)

// Samples are a force at distances, with how much each counts.
type Samples struct {
	R, Force, Weight []float64
	// Cutoff, if positive, lets formulas be shifted so that their force ends there.
	Cutoff float64
	// Accuracy is the relative error of the force. Fits closer than that count as equal.
	Accuracy float64
	// Modes, if given, are independent parts of the force's error, each of one standard deviation.
	Modes [][]float64
	// ScaleIsOpen says that the force is in proportion to learned masses, and shares their error.
	ScaleIsOpen bool
}

// A Fit is a formula for V(r), up to a constant.
type Fit struct {
	Symbols string
	// Terms names the family of each term.
	Terms     []string
	Constants []Constant
	// Shifted means that the formula's force at the cutoff is taken off everywhere.
	Shifted bool
	// Error is the weighted RMS error of the force, relative to the force.
	Error float64

	parts []written
	cost  float64

	terms      []term
	amplitudes []float64
	theta      float64
	// twin, if set, is the same formula with the other choice of Shifted.
	twin *Fit
	// own, if set, stands in for the terms.
	own *own
}

// Scaled returns the formula for factor times V. A user's form keeps its constants, and gets the factor in front.
func (f Fit) Scaled(factor float64) Fit {
	if f.own != nil {
		f.own = &own{f.own.form, factor * f.own.factor}
		f.Symbols = f.own.scale(f.own.form.String())
		return f
	}
	amplitudes := floats.ScaleTo(make([]float64, len(f.amplitudes)), factor, f.amplitudes)
	scaled, _ := newFit(f.terms, amplitudes, f.theta) // a positive factor keeps it valid
	scaled.Shifted, scaled.Error, scaled.cost = f.Shifted, f.Error, f.cost
	for i, c := range f.Constants {
		if c.Value != 0 {
			scaled.Constants[i].Error = c.Error * scaled.Constants[i].Value / c.Value
		}
	}
	return scaled
}

// newFit writes the formula out, and reports whether it is a valid one.
func newFit(terms []term, amplitudes []float64, theta float64) (f Fit, valid bool) {
	f = Fit{terms: terms, amplitudes: amplitudes, theta: theta}
	for _, t := range terms {
		if !f.add(t, amplitudes[:t.amplitudes], theta) {
			return f, false
		}
		amplitudes = amplitudes[t.amplitudes:]
	}
	return f, true
}

// Extends reports whether f is the other formula, perhaps with a term added.
func (f Fit) Extends(other Fit) bool {
	return !slices.ContainsFunc(other.parts, func(part written) bool {
		return !slices.ContainsFunc(f.parts, func(own written) bool { return own.symbols == part.symbols })
	})
}

// Rank fits every term, and every two with at most one nonlinear parameter
// between them (two springs share their rest length), and returns the formulas from best to worst.
func Rank(s Samples) []Fit {
	terms := library()
	found := make([][]Fit, len(terms))
	parallel.NewTeam(0).Run(len(found), func(_, i int) {
		plain, shifted, first := newProblem(s, false), newProblem(s, true), terms[i]
		try := func(sum ...term) {
			twins := plain.appendFit(nil, sum...)
			if s.Cutoff > 0 {
				twins = shifted.appendFit(twins, sum...)
			}
			found[i] = append(found[i], closerOf(twins)...)
		}
		try(first)
		for _, second := range terms[i+1:] {
			if !first.nonlinear() || !second.nonlinear() || first.name == second.name {
				try(first, second)
			}
		}
	})
	fits := slices.Concat(found...)
	if s.Modes != nil {
		s.ruleOut(fits)
	}
	slices.SortStableFunc(fits, func(a, b Fit) int { return cmp.Compare(a.cost, b.cost) })
	return fits
}

// closerOf keeps the closer of a formula's plain and shifted fits, with the other as its twin.
func closerOf(twins []Fit) []Fit {
	if len(twins) < 2 {
		return twins
	}
	slices.SortStableFunc(twins, func(a, b Fit) int { return cmp.Compare(a.Error, b.Error) })
	twins[0].twin = &twins[1]
	return twins[:1]
}

// ruleOut demotes all sums, and the formulas that the error bars exclude, provided that the bars
// allow some formula of one term. Under wide bars, a simple formula that plainly misses would otherwise win.
func (s Samples) ruleOut(fits []Fit) {
	const excluded, last = 2, 1e9
	if !slices.ContainsFunc(fits, func(f Fit) bool { return len(f.Terms) == 1 && f.Error <= s.Accuracy }) {
		return
	}
	for i := range fits {
		if fits[i].Error > excluded*s.Accuracy || len(fits[i].Terms) > 1 {
			fits[i].cost *= last
		}
	}
}

// add writes one more term into the formula, and reports whether it is a valid one.
func (f *Fit) add(t term, amplitudes []float64, theta float64) bool {
	part := t.describe(amplitudes, theta)
	symbols := part.symbols
	for i := range part.constants {
		c := &part.constants[i]
		if slices.Contains(f.Constants, *c) {
			continue
		}
		if f.find(c.Name) >= 0 {
			taken := regexp.MustCompile(`\b` + c.Name + `\b`)
			c.Name += "2"
			symbols = taken.ReplaceAllString(symbols, c.Name)
		}
		f.Constants = append(f.Constants, *c)
		if math.IsNaN(c.Value) || math.IsInf(c.Value, 0) {
			return false
		}
	}
	f.Symbols = plus(f.Symbols, symbols)
	f.parts = append(f.parts, part)
	f.Terms = append(f.Terms, t.name)
	return symbols != ""
}

func (f *Fit) find(name string) int {
	return slices.IndexFunc(f.Constants, func(c Constant) bool { return c.Name == name })
}

// Numbers writes the formula with its constants, each to its significant digits.
func (f Fit) Numbers() (sum string) {
	if f.own != nil {
		return f.own.numbers(f.Constants)
	}
	for _, part := range f.parts {
		var numbers []any
		for i, factor := range part.factors {
			c := f.Constants[f.find(part.constants[i].Name)]
			digits := text.Digits(factor*c.Value, math.Abs(factor)*c.Error, 6)
			numbers = append(numbers, strings.Replace(digits, "-", "−", 1))
		}
		sum = plus(sum, fmt.Sprintf(part.numbers, numbers...))
	}
	return sum
}

func plus(sum, next string) string {
	if sum == "" {
		return next
	}
	return strings.Replace(sum+" + "+next, "+ −", "− ", 1)
}
