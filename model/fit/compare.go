package fit

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// This file has the rule by which the search compares two fits: whether a further term earns its parameters.

// A goodness of fit is how well a fit, quick or whole, accounts for the data.
type goodness struct {
	// left is its squared error over that of no force, and misfit the part of that which is no noise.
	left, misfit float64
	// independent counts the observations that tested it, and parameters the numbers that were fitted to those.
	independent float64
	parameters  int
}

// failed is the goodness of a fit that found nothing.
var failed = goodness{left: 1, misfit: 1, independent: 1}

const (
	// A term must take away leastCut of the squared misfit.
	leastCut = 0.5
	// An error of slightError times the force's effect is no reason for a term.
	slightError = 3e-4
)

// beats reports whether a fit is better than another by more than chance, and by enough to earn another term.
func (s goodness) beats(other goodness) bool {
	gain := other.left - s.left
	return s.isBelow(other) && gain > leastCut*other.misfit && gain > slightError*slightError
}

// upTo returns the goodness with no more than so much misfit. The rest is noise, or an error of the method.
func (s goodness) upTo(misfit float64) goodness {
	s.misfit = min(s.misfit, misfit)
	return s
}

// oneOfTwo returns the goodness with the share of its misfit that one of two causes would have.
func (s goodness) oneOfTwo() goodness { return s.upTo(s.misfit / 2) }

// isBelow reports whether a fit is better than another by more than chance.
func (s goodness) isBelow(other goodness) bool { return s.pricedAgainst(other) < other.left }

// pricedAgainst returns what is left, with a price on the parameters that the other lacks. The choice between the two counts as one.
func (s goodness) pricedAgainst(other goodness) float64 {
	further := float64(max(s.parameters-other.parameters, 1))
	return s.left * math.Exp(priceOf(further, s.independent)/s.independent)
}

// priceOf returns the χ² that further parameters must gain: that of Schwarz's criterion, or on long data
// what noise next to never gives. A random walk mimics a trap more often than the χ² distribution says.
func priceOf(parameters, independent float64) float64 {
	const chance = 1e-5
	if parameters <= 0 {
		return 0
	}
	return min(parameters*math.Log(independent), distuv.ChiSquared{K: parameters}.Quantile(1-chance))
}

// goodness takes the verdict's shares at face value, since they are mostly of held-out windows.
func (v Verdict) goodness() goodness {
	s := goodness{left: v.Unexplained * v.Unexplained, independent: math.Inf(1)}
	s.misfit = s.left
	if share := v.Misfit * v.Misfit; share < 1 { // that is of the force's effect alone, without the noise
		s = s.upTo(share * (1 - s.left) / (1 - share))
	}
	return s
}

// beats reports whether the moves that led from another verdict to this one helped. Another kind of
// motion or length of window has other residuals, so its grade must speak for it too.
func (v Verdict) beats(other Verdict, moves []Move) bool {
	isCut := v.Misfit < other.Misfit && v.goodness().beats(other.goodness())
	switch {
	case hasKind(moves, "motion") && v.isOfRandomMotion():
		return !v.has("no_kicks")
	case hasKind(moves, "motion"):
		return v.Grade.rank() > other.Grade.rank() || (isCut && v.Grade != None)
	case hasKind(moves, "points"): // longer windows can also average a wrong law's errors
		return isCut && v.Grade == Explained
	}
	return isCut
}
