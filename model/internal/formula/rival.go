package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A formula is a rival if its error is under closeErrors times the standard error of the force's shape.
	closeErrors = 1.0
	// It says something else if it is off by over otherLaw of the best formula, at beyond times the data's
	// least or greatest distance.
	otherLaw, beyond = 0.1, 1.5
)

// Rival returns a formula of one term that the error bars allow as well as the first of the ranked
// fits, and that is no mere extension of it. It may have more constants, since those prove nothing against it.
func (s Samples) Rival(fits []Fit) (rival Fit, found bool) {
	best, outside := fits[0], []float64{slices.Min(s.R) / beyond, slices.Max(s.R) * beyond}
	if s.Cutoff > 0 {
		outside = outside[:1]
	}
	own, typical := best.Force(outside, s.Cutoff), math.Sqrt(floats.Dot(s.Weight, floats.MulTo(slices.Clone(s.Force), s.Force, s.Force))/floats.Sum(s.Weight))
	allowed := max(best.Error, closeErrors*s.ShapeError())
	for _, f := range fits[1:] {
		if s.Modes == nil || len(f.Terms) > 1 || f.Error > allowed || f.Extends(best) {
			continue
		}
		for i, force := range f.Force(outside, s.Cutoff) {
			if math.Abs(force-own[i]) > otherLaw*max(math.Abs(own[i]), typical) {
				return f, true
			}
		}
	}
	return rival, false
}
