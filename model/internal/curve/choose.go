package curve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Data is a curve, with the range that its data span.
type Data struct {
	Slope     Slope
	Low, High float64
}

// A trend is followed up to so many times the edge. Further on the slope stays as it is.
const (
	farthest, nearest = 1e6, 1e-3
	// A curvature that grows faster than the power steepGrowth is followed only to farthestSteep.
	steepGrowth, farthestSteep = 5, 1.5
	// An attraction stops growing at nearestPull, so that a pair gains a finite energy by meeting.
	nearestPull = 0.5
	// In matter, a wall takes over at nearestInMatter.
	nearestInMatter = 0.75
)

var (
	// Between atoms, much is known beforehand: a repulsion grows exponentially (Born and Mayer), and a density slowly.
	repulsion = Prior{Usual: -8, DecisiveGain: 100, LongestStretch: 0.15}
	density   = Prior{DecisiveGain: 100, LongestStretch: 0.15}
	// Any other curve keeps its curvature, unless its extremes show better. Its least arguments are often
	// too rare to show even that.
	anyAbove = Prior{DecisiveGain: 10, LongestStretch: 0.4}
	anyBelow = Prior{DecisiveGain: 10, LongestStretch: 0.4, MayGoStraight: true}
)

func (d Data) below(prior Prior) (_ Continuation, slope float64, err error) {
	return d.trend(End{Slope: d.Slope, Edge: d.Low, Other: d.High, Side: -1, Prior: prior})
}

func (d Data) trend(e End) (c Continuation, slope float64, err error) {
	slopes, err := d.Slope([]float64{e.Edge})
	if err != nil {
		return c, 0, err
	}
	c, err = e.Trend()
	return c, slopes[0], err
}

// Below continues a curve towards zero. It is followed all the way if it rises there, as a repulsion does.
func (d Data) Below() (Continuation, error) {
	c, slope, err := d.below(anyBelow)
	if c.Curvature < 0 && slope+c.Turn(nearest*c.Edge) > 0 {
		return c.Until(nearestPull * c.Edge), err
	}
	return c.Until(nearest * c.Edge), err
}

// BelowInMatter continues a curve that Core keeps atoms away from.
func (d Data) BelowInMatter() (Continuation, error) {
	c, _, err := d.below(density)
	return c.Until(nearestInMatter * c.Edge), err
}

// Core continues the pair potential of atoms towards zero. It never bends down, and ends in a wall
// that outgrows the largest force in the data, together with another pull on the pair.
func (d Data) Core(pull float64) (Continuation, error) {
	c, _, err := d.below(repulsion)
	if err != nil {
		return c, err
	}
	c.Curvature = max(c.Curvature, 0)
	steepest, err := d.Steepest()
	c.Wall = -c.Width * (steepest + pull)
	return c.Until(nearestInMatter * c.Edge), err
}

// Above continues a curve for ever.
func (d Data) Above() (Continuation, error) {
	c, _, err := d.above()
	return c, err
}

func (d Data) above() (_ Continuation, slope float64, err error) {
	c, slope, err := d.trend(End{Slope: d.Slope, Edge: d.High, Other: d.Low, Side: 1, Prior: anyAbove})
	if c.Growth > steepGrowth {
		return c.Until(farthestSteep * c.Edge), slope, err
	}
	return c.Until(farthest * c.Edge), slope, err
}

// AboveUntil continues an energy up to a cutoff. From at most halfway there, its slope is bent to end at zero.
func (d Data) AboveUntil(cutoff float64) (Continuation, error) {
	c, slope, err := d.above()
	last := min(c.Edge+c.Reach*c.Width, (c.Edge+cutoff)/2)
	widthsLeft := (cutoff - last) / c.Width
	c.Wall = -(slope + c.Turn(last)) * c.Width / (3 * widthsLeft * widthsLeft)
	return c.Until(last), err
}

// BothWays continues a curve of a number that may have any sign, as if its data lay one range above zero.
func (d Data) BothWays() (e Ends, err error) {
	shift := d.High - 2*d.Low
	shifted := Data{Low: d.Low + shift, High: d.High + shift, Slope: func(x []float64) ([]float64, error) {
		x = slices.Clone(x)
		floats.AddConst(-shift, x)
		return d.Slope(x)
	}}
	if e.Below, err = shifted.Below(); err == nil {
		e.Above, err = shifted.Above()
	}
	e.Below.Edge, e.Above.Edge = d.Low, d.High
	return e, err
}

// Bowl continues an energy of a number that may have any sign. At each end it goes on
// straight if it clearly rises outwards, and is bent up if not.
func (d Data) Bowl() (Ends, error) {
	const widthsInRange, clearRise = 4, 0.3 // of the steepest slope
	steepest, err := d.Steepest()
	if err != nil {
		return Ends{}, err
	}
	slopes, err := d.Slope([]float64{d.Low, d.High})
	if err != nil {
		return Ends{}, err
	}
	width := (d.High - d.Low) / widthsInRange
	end := func(edge, side, slope float64) Continuation {
		rise, fall := max(side*slope, 0), max(-side*slope, 0)
		return Continuation{Edge: edge, Width: side * width, Wall: width * (max(clearRise*steepest-rise, 0)/3 + fall)}
	}
	return Ends{end(d.Low, -1, slopes[0]), end(d.High, 1, slopes[1])}, nil
}

// Steepest returns the greatest size of the slope in the data's range.
func (d Data) Steepest() (float64, error) {
	const nodes = 200
	slopes, err := d.Slope(floats.Span(make([]float64, nodes), d.Low, d.High))
	return floats.Norm(slopes, math.Inf(1)), err
}
