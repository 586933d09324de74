package model

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Wall keeps an energy safe beyond its data, where a network could do anything. At a depth of e
// widths past the Edge, the network's input has come only tanh e widths, and the energy gains
// |Width| × (Slope × (e − tanh e) + Force × e³). So a Slope that it has outwards goes on, and the Force
// bends it up. Up to the Edge nothing changes. The zero value is no wall.
type Wall struct {
	Edge float64 `json:"edge"`
	// Width is negative for a wall below the data.
	Width float64 `json:"width"`
	Slope float64 `json:"slope"`
	Force float64 `json:"force"`
}

func (w Wall) isValid() bool {
	return geometry.Finite(w.Edge, w.Width, w.Slope, w.Force) && min(w.Slope, w.Force) >= 0 && (w.Width != 0 || w == Wall{})
}

func (w Wall) depth(x graph.Expr) graph.Expr {
	past := x.Shift(-w.Edge).Scale(1 / w.Width)
	return past.Add(past.Abs()).Scale(0.5)
}

// tame returns the network's input in place of x.
func (w Wall) tame(x graph.Expr) graph.Expr {
	if w == (Wall{}) {
		return x
	}
	depth := w.depth(x)
	return x.Sub(depth.Sub(depth.Tanh()).Scale(w.Width))
}

// raise adds the wall to an energy at x.
func (w Wall) raise(energy, x graph.Expr) graph.Expr {
	if w == (Wall{}) {
		return energy
	}
	depth := w.depth(x)
	onwards, upwards := depth.Sub(depth.Tanh()).Scale(w.Slope), depth.Square().Mul(depth).Scale(w.Force)
	return energy.Add(onwards.Add(upwards).Scale(math.Abs(w.Width)))
}
