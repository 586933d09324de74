package model

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Wall keeps an energy safe beyond its data, where a network could do anything. Past the Edge the
// energy goes on along its tangent, and at a depth of e widths it gains |Width| × Force × e³. If the
// tangent falls, its slope adds to the Force, so the energy rises again within 0.6 widths. Up to
// the Edge nothing changes. The zero value is no wall.
type Wall struct {
	Edge float64 `json:"edge"`
	// Width is negative for a wall below the data.
	Width float64 `json:"width"`
	Force float64 `json:"force"`
}

// A function maps each number of a row to another.
type function = func(graph.Expr) graph.Expr

func (w Wall) isValid() bool {
	return geometry.Finite(w.Edge, w.Width, w.Force) && w.Force >= 0 && (w.Width != 0 || w == Wall{})
}

func positivePart(x graph.Expr) graph.Expr { return x.Add(x.Abs()).Scale(0.5) }

func (w Wall) depth(x graph.Expr) graph.Expr {
	return positivePart(x.Shift(-w.Edge).Scale(1 / w.Width))
}

// rise is how much f gains along its tangent in one width. A central difference keeps the graph to
// ops that every export has.
func (w Wall) rise(f function, x graph.Expr) graph.Expr {
	const step = 1e-4
	return f(x.Fill(w.Edge + step*w.Width)).Sub(f(x.Fill(w.Edge - step*w.Width))).Scale(0.5 / step)
}

// straighten returns f with its tangent past the Edge.
func (w Wall) straighten(f function) function {
	if w == (Wall{}) {
		return f
	}
	return func(x graph.Expr) graph.Expr {
		depth := w.depth(x)
		return f(x.Sub(depth.Scale(w.Width))).Add(depth.Mul(w.rise(f, x)))
	}
}

// guard returns an energy with the wall.
func (w Wall) guard(energy function) function {
	if w == (Wall{}) {
		return energy
	}
	return func(x graph.Expr) graph.Expr {
		depth := w.depth(x)
		height := positivePart(w.rise(energy, x).Scale(-1)).Shift(math.Abs(w.Width) * w.Force)
		return w.straighten(energy)(x).Add(depth.Square().Mul(depth).Mul(height))
	}
}
