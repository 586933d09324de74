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
}

// Scaled returns the formula for factor times V.
func (f Fit) Scaled(factor float64) Fit {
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
	terms, shifts := library(), 1
	if s.Cutoff > 0 {
		shifts = 2
	}
	found := make([][]Fit, shifts*len(terms))
	parallel.NewTeam(0).Run(len(found), func(_, task int) {
		p, i := newProblem(s, task >= len(terms)), task%len(terms)
		first := terms[i]
		found[task] = p.appendFit(nil, first)
		for _, second := range terms[i+1:] {
			if second.search == nil || first.search == nil || first.name == second.name {
				found[task] = p.appendFit(found[task], first, second)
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

// ruleOut applies if the error bars allow a formula of one term. It puts last all sums, and the
// formulas that the bars exclude: where those are wide, simplicity would outweigh a plain miss.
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

// A problem is a weighted least-squares fit.
type problem struct {
	Samples
	shifted bool
	roots   []float64 // of the weights
	target  []float64
	scratch [4][]float64 // for the columns of a fit
}

func newProblem(s Samples, shifted bool) *problem {
	p := &problem{Samples: s, shifted: shifted}
	for i, weight := range s.Weight {
		p.roots, p.target = append(p.roots, math.Sqrt(weight)), append(p.target, math.Sqrt(weight)*s.Force[i])
	}
	return p
}

// columns returns the weighted force of a unit of each of the term's amplitudes.
func (p *problem) columns(t term, theta float64) [][]float64 {
	var atCutoff [2]float64
	if p.shifted {
		atCutoff = t.force(p.Cutoff, theta)
	}
	columns := slices.Collect(slices.Chunk(make([]float64, t.amplitudes*len(p.R)), len(p.R)))
	for i, r := range p.R {
		force := t.force(r, theta)
		for k, column := range columns {
			column[i] = p.roots[i] * (force[k] - atCutoff[k])
		}
	}
	return columns
}

// solve returns the best amplitudes and their relative error, by Gram-Schmidt,
// which is blind to the columns' wildly different sizes. It overwrites the
// columns. The error is +Inf if they are not independent.
func (p *problem) solve(columns [][]float64) ([]float64, float64) {
	residual, amplitudes := slices.Clone(p.target), make([]float64, len(columns))
	var triangle [4][4]float64
	for j, column := range columns {
		size := norm(column)
		for i, earlier := range columns[:j] {
			triangle[i][j] = floats.Dot(earlier, column)
			floats.AddScaled(column, -triangle[i][j], earlier)
		}
		if triangle[j][j] = norm(column); !(triangle[j][j] > 1e-7*size) {
			return nil, math.Inf(1)
		}
		floats.Scale(1/triangle[j][j], column)
		amplitudes[j] = floats.Dot(column, residual)
		floats.AddScaled(residual, -amplitudes[j], column)
	}
	for j := len(columns) - 1; j >= 0; j-- {
		amplitudes[j] = (amplitudes[j] - floats.Dot(triangle[j][j+1:len(columns)], amplitudes[j+1:])) / triangle[j][j]
	}
	return amplitudes, norm(residual) / norm(p.target)
}

// norm takes the slow and safe way only where squares overflow or vanish.
func norm(x []float64) float64 {
	if squares := floats.Dot(x, x); 1e-280 < squares && squares < 1e280 {
		return math.Sqrt(squares)
	}
	return floats.Norm(x, 2)
}

func (p *problem) appendFit(fits []Fit, terms ...term) []Fit {
	fixed, theta := make([][][]float64, len(terms)), 0.0
	at := func(theta float64) ([]float64, float64) {
		columns := p.scratch[:0]
		for i, t := range terms {
			if fixed[i] == nil || t.search != nil {
				fixed[i] = p.columns(t, theta)
			}
			for _, column := range fixed[i] {
				columns = append(columns, append(p.scratch[len(columns)][:0], column...))
			}
		}
		return p.solve(columns)
	}
	if i := slices.IndexFunc(terms, func(t term) bool { return t.search != nil }); i >= 0 {
		search, far := terms[i].search, slices.Max(p.R)
		theta = search(minimise(func(u float64) float64 {
			_, err := at(search(u, far))
			return err
		}), far)
	}
	amplitudes, err := at(theta)
	if !(err < math.Inf(1)) {
		return fits
	}
	fit, valid := newFit(terms, amplitudes, theta)
	if !valid {
		return fits
	}
	fit.Error, fit.Shifted = err, p.shifted
	fit.cost = max(err, p.Accuracy, 1e-9) * math.Pow(termPrice, float64(len(terms))) * math.Pow(constantPrice, float64(len(fit.Constants)))
	return append(fits, fit)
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
			symbols, c.Name = regexp.MustCompile(`\b`+c.Name+`\b`).ReplaceAllString(symbols, c.Name+"2"), c.Name+"2"
		}
		if f.Constants = append(f.Constants, *c); math.IsNaN(c.Value) || math.IsInf(c.Value, 0) {
			return false
		}
	}
	f.Symbols, f.parts, f.Terms = plus(f.Symbols, symbols), append(f.parts, part), append(f.Terms, t.name)
	return symbols != ""
}

func (f *Fit) find(name string) int {
	return slices.IndexFunc(f.Constants, func(c Constant) bool { return c.Name == name })
}

// Numbers writes the formula with its constants, each to the digits that it deserves.
func (f Fit) Numbers() (sum string) {
	for _, part := range f.parts {
		var numbers []any
		for i, factor := range part.factors {
			c := f.Constants[f.find(part.constants[i].Name)]
			digits := Digits(factor*c.Value, math.Abs(factor)*c.Error, 6)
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

// minimise finds the least of f on [0, 1]: the best point of a grid, refined by
// golden sections.
func minimise(f func(float64) float64) float64 {
	const grid = 48
	best, least := 0.0, math.Inf(1)
	for i := range grid + 1 {
		if value := f(float64(i) / grid); value < least {
			best, least = float64(i)/grid, value
		}
	}
	low, high := max(best-1.0/grid, 0), min(best+1.0/grid, 1)
	for high-low > 1e-10 {
		far := high
		if best-low > high-best {
			far = low
		}
		trial := best + (far-best)*(2-math.Phi)
		if value := f(trial); value < least {
			best, trial, least = trial, best, value
		}
		if trial < best {
			low = trial
		} else {
			high = trial
		}
	}
	return best
}
