package model

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// Lagrangian returns the model's Lagrangian for a system that it Accepts. It
// takes the model's Weights.
func (d Design) Lagrangian(system *data.System) graph.Lagrangian {
	var pairs []data.Pair
	if d.Kind == MCLNN {
		pairs = d.Pairing.All(system)
		slices.SortStableFunc(pairs, func(a, b data.Pair) int { return a.Kind - b.Kind })
	}
	terms := d.terms()
	sumOf := func(part func(term, scene) graph.Expr) func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return func(q, v graph.Expr, w *graph.Weights) graph.Expr {
			s := scene{system: system, pairs: pairs, q: q, v: v, w: w}
			if t, learned := find[massTerm](d); learned {
				s.masses = new(t.of(system, w))
			}
			sum := part(terms[0], s)
			for _, t := range terms[1:] {
				sum = sum.Add(part(t, s))
			}
			return sum
		}
	}
	l := graph.Lagrangian{Coordinates: 3 * system.Len(), Value: sumOf(term.lagrangian), Force: sumOf(term.force)}
	if d.Kind != OriginalLNN { // kinetic energy is a sum over particles
		l.Block = 3
	}
	return l
}

// A scene is a system in one state, as terms see it while they build their graph.
type scene struct {
	system *data.System
	pairs  []data.Pair // those that can interact, sorted by kind
	q, v   graph.Expr  // a row for each coordinate
	w      *graph.Weights
	// masses has a row for each particle, if they are learned.
	masses *graph.Expr
}

// entries lists a sparse matrix for graph.Expr.Mix.
type entries = func(to, from int, c float64)

// noEnergy returns a row of zeros.
func (s scene) noEnergy() graph.Expr { return s.q.Fill(0).Sum() }

// squaredSpeeds has a row for each particle.
func (s scene) squaredSpeeds() graph.Expr { return dots(s.v.Square()) }

// massWeightedSum returns Σᵢ mᵢxᵢ.
func (s scene) massWeightedSum(x graph.Expr) graph.Expr {
	if s.masses != nil {
		return x.Mul(*s.masses).Sum()
	}
	return x.Mix(1, func(add entries) {
		for i, mass := range s.system.Masses {
			add(0, i, mass)
		}
	})
}

// eachElement applies a function of one row to every element of x.
func eachElement(x graph.Expr, f func(row graph.Expr) graph.Expr) graph.Expr {
	return f(x.Reshape(1)).Reshape(x.Rows())
}

// dots sums each three rows, which finishes the dot products of 3-vectors.
func dots(products graph.Expr) graph.Expr {
	return products.Mix(products.Rows()/3, func(add entries) {
		for i := range products.Rows() {
			add(i/3, i, 1)
		}
	})
}

// lengths returns the length of each three rows.
func lengths(vectors graph.Expr) graph.Expr { return dots(vectors.Square()).Sqrt() }

// displacements returns the minimum image of qᵢ − qⱼ for each pair, in three rows.
func (s scene) displacements() graph.Expr {
	d := s.q.Mix(3*len(s.pairs), func(add entries) {
		for p, pair := range s.pairs {
			for axis := range 3 {
				add(3*p+axis, 3*pair.I+axis, 1)
				add(3*p+axis, 3*pair.J+axis, -1)
			}
		}
	})
	space := geometry.NewSpace(s.system.Box.Vectors, s.system.Box.Periodic)
	for a, periodic := range space.Periodic {
		if periodic {
			d = wrap(d, space.Cell[a], space.Dual[a])
		}
	}
	return d
}

// wrap takes the nearest whole number of cell edges off each displacement.
func wrap(d graph.Expr, edge, dual r3.Vec) graph.Expr {
	cells := d.Mix(d.Rows()/3, func(add entries) {
		for i := range d.Rows() {
			add(i/3, i, [3]float64{dual.X, dual.Y, dual.Z}[i%3])
		}
	})
	nearest := cells.Shift(0.5).Floor()
	return d.Sub(nearest.Mix(d.Rows(), func(add entries) {
		for i := range d.Rows() {
			add(i, i/3, [3]float64{edge.X, edge.Y, edge.Z}[i%3])
		}
	}))
}

// A cutoff is the distance at which interactions end, or 0 for none.
type cutoff float64

// envelope is (1 − r/cutoff)², which ends both energy and force at zero.
func (c cutoff) envelope(r graph.Expr) graph.Expr {
	if c == 0 {
		return r.Fill(1)
	}
	return c.ramp(r).Square()
}

// ramp is 1 − r/cutoff, which ends only the energy at zero.
func (c cutoff) ramp(r graph.Expr) graph.Expr { return r.Scale(-1 / float64(c)).Shift(1) }

// clamp is min(r, cutoff).
func (c cutoff) clamp(r graph.Expr) graph.Expr {
	if c == 0 {
		return r
	}
	beyond := r.Shift(-float64(c))
	return beyond.Sub(beyond.Abs()).Scale(0.5).Shift(float64(c))
}
