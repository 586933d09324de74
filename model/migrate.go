package model

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// wallsOfVersion3 are what files of that version have in place of continuations.
type wallsOfVersion3 struct {
	// Cores has a wall for each kind of pair, and DensityWalls two for each U.
	Cores        []wall    `json:"cores,omitempty"`
	DensityWalls [][2]wall `json:"density_walls,omitempty"`
}

// A wall is a continuation with no trend. Its height is |Width| × Force, plus any fall of the tangent in one width.
type wall struct {
	Edge  float64 `json:"edge"`
	Width float64 `json:"width"`
	Force float64 `json:"force"`
}

// giveTo gives a model the continuations that have the walls' values.
func (v wallsOfVersion3) giveTo(m *Model) (err error) {
	if v.Cores == nil && v.DensityWalls == nil {
		return nil
	}
	t := m.trained()
	form := t.Embedding
	if t.Potentials == nil || (v.Cores != nil && len(v.Cores) != len(t.Potentials)) ||
		(v.DensityWalls != nil && len(v.DensityWalls) != form.Channels*form.Types) {
		return fault.Input("cores, density_walls: each kind of pair needs a core, and each embedding energy two walls")
	}
	converted := func(w wall, energy *curve.Learned) curve.Continuation {
		c := curve.Continuation{Edge: w.Edge, Width: w.Width}
		if w.Width == 0 || err != nil {
			return c
		}
		var rise []float64
		rise, err = t.Evaluate(1, []float64{0}, func(x graph.Expr, weights *graph.Weights) graph.Expr {
			return c.Rise(func(x graph.Expr) graph.Expr { return energy.Continued(x, weights) }, x)
		})
		if err == nil {
			c.Wall = math.Abs(w.Width)*w.Force + max(-rise[0], 0)
		}
		return c
	}
	all := map[string]curve.Ends{}
	for kind, core := range v.Cores {
		all[t.Potentials[kind].Name] = curve.Ends{Below: converted(core, t.Potentials[kind])}
	}
	for i, c := range form.Parts() {
		own := form.Curves()[i]
		switch {
		case c.Role == curve.Embedding && v.DensityWalls != nil:
			walls := v.DensityWalls[c.Channel*form.Types+c.A]
			all[own.Name] = curve.Ends{Below: converted(walls[0], own), Above: converted(walls[1], own)}
		case (c.Role == curve.Density || c.Role == curve.Arm) && v.Cores != nil:
			all[own.Name] = curve.Ends{Below: v.innermostCore(form.Kinds(c))}
		}
	}
	m.Design.Continuations = all
	return err
}

// innermostCore returns the tangent at the least edge among some kinds of pair, if they have a core.
func (v wallsOfVersion3) innermostCore(kinds []int) (c curve.Continuation) {
	for _, kind := range kinds {
		if core := v.Cores[kind]; core != (wall{}) && (c.Width == 0 || core.Edge < c.Edge) {
			c = curve.Continuation{Edge: core.Edge, Width: core.Width}
		}
	}
	return c
}
