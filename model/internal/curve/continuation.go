// Package curve holds a model's networks, and the functions of one number that they give.
//
// A [Layout] hands out the weights. A [Learned] curve is a [Network] with a [Descriptor], from which its spline,
// band, plot and table all follow. Beyond its data a network could do anything, so a [Continuation] takes
// over there. The methods of [Data] find its numbers.
package curve

import (
	"errors"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A Function maps each number of a row to another.
type Function = func(graph.Expr) graph.Expr

// A Continuation replaces a function Y past an Edge. It keeps Y's value and slope there, and follows
// the trend Y″ = Curvature z^Growth, with z = 1 + (x − Edge)/Scale. That is a power of x if Scale is
// the Edge, and tends to an exponential as Scale grows. From a depth of Reach widths on, it goes straight and
// gains Wall e³ in e more widths. The zero value changes nothing.
type Continuation struct {
	Edge float64 `json:"edge"`
	// Width is the unit of depth. It is negative below the data.
	Width     float64 `json:"width"`
	Curvature float64 `json:"curvature,omitempty"`
	Growth    float64 `json:"growth,omitempty"`
	Scale     float64 `json:"scale,omitempty"`
	Reach     float64 `json:"reach,omitempty"`
	Wall      float64 `json:"wall,omitempty"`
}

// Ends has the continuations of one curve.
type Ends struct {
	Below Continuation `json:"below,omitzero"`
	Above Continuation `json:"above,omitzero"`
}

// Check reports what is wrong with the ends, if anything. A curve may take only positive numbers.
func (e Ends) Check(positive bool) error {
	for side, c := range map[float64]Continuation{-1: e.Below, 1: e.Above} {
		switch {
		case c == Continuation{}:
		case !numeric.Finite(c.Edge, c.Width, c.Curvature, c.Growth, c.Scale, c.Reach, c.Wall) || c.Reach < 0:
			return errors.New("each needs finite numbers, and no negative reach")
		case side*c.Width <= 0:
			return errors.New("the width must be negative below the data, and positive above")
		case positive && c.Edge <= 0:
			return errors.New("the edge must be above 0")
		case c.Curvature != 0 && !(c.Scale > 0 && c.Scale+c.Reach*c.Width > 0 && c.Growth != -1 && c.Growth != -2):
			return errors.New("a trend needs a positive scale that its reach stays within, and a growth other than -1 and -2")
		}
	}
	if e.Below != (Continuation{}) && e.Above != (Continuation{}) && e.Below.Edge > e.Above.Edge {
		return errors.New("the edge below the data must not exceed the one above")
	}
	return nil
}

// Extend returns f with both continuations.
func (e Ends) Extend(f Function) Function {
	if e == (Ends{}) {
		return f
	}
	return func(x graph.Expr) graph.Expr {
		inside, change := x, x.Fill(0)
		for _, c := range []Continuation{e.Below, e.Above} {
			if c != (Continuation{}) {
				depth := PositivePart(x.Shift(-c.Edge).Scale(1 / c.Width))
				inside = inside.Sub(depth.Scale(c.Width))
				change = change.Add(depth.Mul(c.Rise(f, x))).Add(c.bend(depth))
			}
		}
		return f(inside).Add(change)
	}
}

// PositivePart is max(x, 0).
func PositivePart(x graph.Expr) graph.Expr { return x.Add(x.Abs()).Scale(0.5) }

// Rise returns how much f gains along its tangent in one width, in the shape of x. A central
// difference keeps the graph to ops that every export has.
func (c Continuation) Rise(f Function, x graph.Expr) graph.Expr {
	const step = 1e-4
	return f(x.Fill(c.Edge + step*c.Width)).Sub(f(x.Fill(c.Edge - step*c.Width))).Scale(0.5 / step)
}

// bend returns how far the continuation lies above the tangent.
func (c Continuation) bend(depth graph.Expr) graph.Expr {
	excess := PositivePart(depth.Shift(-c.Reach))
	wall := excess.Square().Mul(excess).Scale(c.Wall)
	if c.Curvature == 0 {
		return wall
	}
	// slope and height are the integrals of z^Growth, from z = 1.
	p, widthInZ := c.Growth+1, c.Width/c.Scale
	z := depth.Sub(excess).Scale(widthInZ).Shift(1)
	power := z.Log().Scale(p).Exp()
	slope := power.Shift(-1).Scale(1 / p)
	height := power.Mul(z).Shift(-1).Scale(1 / (p + 1)).Sub(z.Shift(-1)).Scale(1 / p)
	trend := height.Add(slope.Mul(excess).Scale(widthInZ))
	return trend.Scale(c.Curvature * c.Scale * c.Scale).Add(wall)
}
