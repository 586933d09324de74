package curve

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Slope gives the derivative of a curve at some positive numbers.
type Slope func(x []float64) ([]float64, error)

// An End is one end of a curve's data.
type End struct {
	Slope Slope
	// Edge is the outermost argument in the data, and Other the one at the other end.
	Edge, Other float64
	// Side is −1 below the data, and 1 above.
	Side float64
	Prior

	// fades says that the slope is falling in size above the data, and so goes on to zero.
	fades bool
}

// A Prior is the growth that stands, as in a form, unless another form's squared error on the held-out
// extremes is DecisiveGain times less. A lesser gain says more about a fit's wiggles than about the law.
type Prior struct {
	Usual, DecisiveGain float64
	// LongestStretch bounds the held-out extremes, in ln x.
	LongestStretch float64
	// MayGoStraight says that any trend must beat a constant slope by that gain too.
	MayGoStraight bool
}

// A form is one way to read a trend off a curve.
type form struct {
	// growth is that of ln Y″ with ln x at the edge, and scale is the Continuation's, in edges.
	growth, scale float64
	// span is the share of the held-out stretch over which the curvature is measured.
	span float64
}

const (
	// These scales make the trend a power of x, and nearly an exponential.
	power, exponential    = 1, 30
	usualSpan, growthStep = 0.3, 0.5
	// The held-out stretch is a third of the data's range in ln x, but no less than this.
	shortestStretch = 0.01
	// The stretch has a node at each of so many steps. Every second one serves as an edge.
	stretchSteps = 12
	// widthsInEdge is the edge of a continuation in its widths.
	widthsInEdge = 8
)

// straight is the form with no trend.
var straight = form{scale: power}

var spans = []float64{0.02, 0.1, usualSpan, 0.6}

// allForms lists those that are tried.
func allForms() (forms []form) {
	const steepest = 40
	for _, span := range spans {
		for growth := float64(-steepest); growth <= steepest; growth += growthStep {
			forms = append(forms, form{growth, power, span}, form{growth, exponential, span})
		}
	}
	return forms
}

// nearby lists the forms whose growth is within a step.
func (f form) nearby() (forms []form) {
	const finer = 50
	for _, growth := range floats.Span(make([]float64, 2*finer+1), f.growth-growthStep, f.growth+growthStep) {
		forms = append(forms, form{growth, f.scale, f.span})
	}
	return forms
}

// Trend returns the continuation that best foretells the curve's own extremes, by rolling-origin
// cross-validation: each form goes on from several edges inside the data, and is compared with the curve
// beyond them. It has neither a reach nor a wall yet.
func (e End) Trend() (Continuation, error) {
	nodes := floats.LogSpan(make([]float64, stretchSteps+1), e.Edge, e.inwards(e.Edge, 1))
	slopes, err := e.Slope(nodes)
	if err != nil {
		return Continuation{}, err
	}
	origins := make([]origin, 0, len(nodes))
	for k := 0; k < len(nodes); k += 2 {
		o, err := e.originAt(nodes[k], nodes[:k], slopes[:k])
		if err != nil {
			return Continuation{}, err
		}
		origins = append(origins, o)
	}
	e.fades = e.Side > 0 && origins[0].isFalling()
	errorOf := func(f form) (squares float64) {
		for depth, o := range origins[1:] { // a miss grows as the square of the way, or faster
			squares += o.squaredError(e.trendAt(o, f)) / math.Pow(float64(depth+1), 4)
		}
		return squares
	}
	usual := form{e.Usual, exponential, usualSpan}
	best, least := usual, math.Inf(1)
	try := func(forms []form) {
		for _, f := range forms {
			if squares := errorOf(f); squares < least {
				best, least = f, squares
			}
		}
	}
	try(allForms())
	try(best.nearby())
	if !(e.DecisiveGain*least < errorOf(usual)) {
		best = usual
	}
	if e.MayGoStraight && !(e.DecisiveGain*errorOf(best) < errorOf(straight)) {
		best = straight
	}
	return e.trendAt(origins[0], best), nil
}

// inwards returns x, moved into the data by a share of the held-out stretch.
func (e End) inwards(x, share float64) float64 {
	stretch := min(max(math.Abs(math.Log(e.Other/e.Edge))/3, shortestStretch), e.LongestStretch)
	return x * math.Exp(-e.Side*share*stretch)
}

// An origin is an edge to go on from, with the curve's slopes on both sides of it.
type origin struct {
	edge, slope float64
	// inner has the slopes further in, by their spans.
	inner map[float64]float64
	// heldOut has the slopes at the nodes beyond the edge.
	nodes, heldOut []float64
}

// wholeStretch is the longest span.
const wholeStretch = 1

func (e End) originAt(edge float64, nodes, heldOut []float64) (origin, error) {
	shares := append([]float64{0, wholeStretch}, spans...)
	x := make([]float64, len(shares))
	for i, share := range shares {
		x[i] = e.inwards(edge, share)
	}
	slopes, err := e.Slope(x)
	if err != nil {
		return origin{}, err
	}
	o := origin{edge: edge, slope: slopes[0], inner: map[float64]float64{}, nodes: nodes, heldOut: heldOut}
	for i, share := range shares {
		o.inner[share] = slopes[i]
	}
	return o, nil
}

// isFalling reports whether the slope is greater in size somewhere further in.
func (o origin) isFalling() bool {
	for _, inner := range o.inner {
		if math.Abs(inner) > math.Abs(o.slope) {
			return true
		}
	}
	return false
}

func (o origin) squaredError(c Continuation) (squares float64) {
	for i, x := range o.nodes {
		miss := o.slope + c.Turn(x) - o.heldOut[i]
		squares += miss * miss
	}
	return squares
}

// trendAt returns the continuation of a form that passes through the slope one span further in.
func (e End) trendAt(o origin, f form) Continuation {
	pole := (1 - f.scale) * e.Edge // where z is 0, from every origin
	c := Continuation{Edge: o.edge, Width: e.Side * o.edge / widthsInEdge, Scale: o.edge - pole}
	if f == straight {
		return c
	}
	for _, span := range []float64{f.span, wholeStretch} {
		if fall := math.Abs(o.inner[span] / o.slope); e.fades && fall > 1 && o.slope != 0 {
			c.Growth = regular(math.Log(fall)/math.Log(c.z(e.inwards(o.edge, span))) - 1)
			c.Curvature = o.slope * (c.Growth + 1) / c.Scale
			return c
		}
	}
	c.Growth, c.Curvature = regular(f.growth*f.scale), 1
	c.Curvature = (o.inner[f.span] - o.slope) / c.Turn(e.inwards(o.edge, f.span))
	return c
}

// regular keeps a growth just below −1 and −2, whose integrals would be logarithms.
func regular(growth float64) float64 {
	const distance = 1e-5
	for _, singular := range []float64{-1, -2} {
		if math.Abs(growth-singular) < distance {
			return singular - distance
		}
	}
	return growth
}

func (c Continuation) z(x float64) float64 { return 1 + (x-c.Edge)/c.Scale }

// Turn returns how much the trend changes the slope from the Edge to x.
func (c Continuation) Turn(x float64) float64 {
	return c.Curvature * c.Scale * (math.Pow(c.z(x), c.Growth+1) - 1) / (c.Growth + 1)
}

// Until returns the continuation whose trend reaches x.
func (c Continuation) Until(x float64) Continuation {
	c.Reach = (x - c.Edge) / c.Width
	return c
}
