package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Two formulas are compared outside the data, by the factor beyond from the least and the greatest
// distance. They are different laws if their forces there differ by over the share otherLaw.
const otherLaw, beyond = 0.1, 1.5

// Rival returns a formula of one term that the error bars allow as well as the first of the ranked
// fits, and that takes no more choices to write down.
func (s Samples) Rival(fits []Fit) (rival Fit, found bool) {
	if s.Modes == nil {
		return rival, false
	}
	best, outside := fits[0], []float64{slices.Min(s.R) / beyond, slices.Max(s.R) * beyond}
	if s.Cutoff > 0 {
		outside = outside[:1]
	}
	bestForce := best.Force(outside, s.Cutoff)
	allowed := max(best.Error, s.ShapeError())
	_, squares := s.MeanSquares()
	typical := math.Sqrt(squares / floats.Sum(s.Weight))
	for _, f := range fits[1:] {
		if len(f.Terms) > 1 || f.Error > allowed || f.choices() > best.choices() || f.Extends(best) {
			continue
		}
		for i, force := range f.Force(outside, s.Cutoff) {
			if math.Abs(force-bestForce[i]) > otherLaw*max(math.Abs(bestForce[i]), typical) {
				return f, true
			}
		}
	}
	return rival, false
}

// choices counts the numbers that were fitted. An exponent that was picked from the library's
// list is one, so c/r² is no simpler than a screened Coulomb law.
func (f Fit) choices() int {
	count := len(f.Constants)
	for _, part := range f.parts {
		if part.picked {
			count++
		}
	}
	return count
}
