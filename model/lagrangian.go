package model

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// maxThreeBodyParticles bounds a sum over all triples.
const maxThreeBodyParticles = 64

// entries lists a sparse matrix for graph.Expr.Mix.
type entries = func(to, from int, c float64)

// A builder writes a design's Lagrangian for one system.
type builder struct {
	Design
	system *data.System
	pairs  []data.Pair // sorted by kind
}

// Lagrangian returns the model's Lagrangian for a system that it Accepts. It
// takes the model's Weights.
func (d Design) Lagrangian(system *data.System) graph.Lagrangian {
	b, l := builder{Design: d, system: system}, graph.Lagrangian{Coordinates: 3 * system.Len(), Block: 3}
	switch d.Kind {
	case OriginalLNN:
		l.Value, l.Block = b.originalLNN, 0
	case Baseline:
		l.Value = b.baseline
	case MCLNN:
		b.pairs = d.Pairing.All(system)
		slices.SortStableFunc(b.pairs, func(x, y data.Pair) int { return x.Kind - y.Kind })
		l.Value = b.mclnn
	}
	if d.Friction {
		l.Force = b.friction
	}
	return l
}

// mclnn is L = Σᵢ T(vᵢ) − Σᵢ<ⱼ V(|qᵢ − qⱼ|), less any three-body energy.
func (b builder) mclnn(q, v graph.Expr, w *graph.Weights) graph.Expr {
	l := b.kinetic(v, w)
	if len(b.pairs) == 0 {
		return l
	}
	d := b.displacements(q)
	r := dots(d.Square()).Sqrt()
	l = l.Sub(b.pairPotential(r, w))
	if b.ThreeBody {
		l = l.Sub(b.threeBodyPotential(d, r, w))
	}
	return l
}

// baseline is L = Σᵢ ½mᵢvᵢ² − V(q).
func (b builder) baseline(q, v graph.Expr, w *graph.Weights) graph.Expr {
	return b.kinetic(v, w).Sub(b.networks()[0].apply(q, w))
}

// originalLNN is one network of all positions and velocities.
func (b builder) originalLNN(q, v graph.Expr, w *graph.Weights) graph.Expr {
	return b.networks()[0].apply(q.Stack(v), w)
}

func (b builder) kinetic(v graph.Expr, w *graph.Weights) graph.Expr {
	perMass := b.kineticEnergy(dots(v.Square()).Reshape(1), w).Reshape(b.system.Len())
	return perMass.Mix(1, func(add entries) {
		for i, mass := range b.system.Masses {
			add(0, i, mass)
		}
	})
}

// friction is −γ(vᵢ²) vᵢ on each particle.
func (b builder) friction(_, v graph.Expr, w *graph.Weights) graph.Expr {
	gamma := b.dragCoefficient(dots(v.Square()).Reshape(1), w).Reshape(b.system.Len())
	return v.Mul(gamma.Mix(v.Rows(), func(add entries) {
		for i := range v.Rows() {
			add(i, i/3, -1)
		}
	}))
}

// dots sums each three rows, which finishes the dot products of 3-vectors.
func dots(products graph.Expr) graph.Expr {
	return products.Mix(products.Rows()/3, func(add entries) {
		for i := range products.Rows() {
			add(i/3, i, 1)
		}
	})
}

// displacements returns the shortest qᵢ − qⱼ of each pair, in three rows.
func (b builder) displacements(q graph.Expr) graph.Expr {
	d := q.Mix(3*len(b.pairs), func(add entries) {
		for p, pair := range b.pairs {
			for axis := range 3 {
				add(3*p+axis, 3*pair.I+axis, 1)
				add(3*p+axis, 3*pair.J+axis, -1)
			}
		}
	})
	space := geometry.NewSpace(b.system.Box.Vectors, b.system.Box.Periodic)
	for a, periodic := range space.Periodic {
		if !periodic {
			continue
		}
		dual, cell := space.Dual[a], space.Cell[a]
		cells := d.Mix(len(b.pairs), func(add entries) {
			for i := range d.Rows() {
				add(i/3, i, [3]float64{dual.X, dual.Y, dual.Z}[i%3])
			}
		}).Shift(0.5).Floor()
		d = d.Sub(cells.Mix(d.Rows(), func(add entries) {
			for i := range d.Rows() {
				add(i, i/3, [3]float64{cell.X, cell.Y, cell.Z}[i%3])
			}
		}))
	}
	return d
}

// pairPotential sums the pairs' energies, given their distances.
func (b builder) pairPotential(r graph.Expr, w *graph.Weights) graph.Expr {
	total := r.Row(0).Fill(0)
	for first, end := 0, 0; first < len(b.pairs); first = end {
		for end < len(b.pairs) && b.pairs[end].Kind == b.pairs[first].Kind {
			end++
		}
		pairs, distances := b.pairs[first:end], r
		if len(pairs) < len(b.pairs) {
			distances = r.Slice(first, end)
		}
		energies := b.cappedPairEnergy(pairs[0].Kind, distances.Reshape(1), w).Reshape(len(pairs))
		if b.Gated {
			energies = energies.Mul(w.Matrix(b.size()-b.gates(), b.gates(), 1).Mix(len(pairs), func(add entries) {
				for p, pair := range pairs {
					add(p, gateIndex(pair), 1)
				}
			}))
		}
		total = total.Add(energies.Mix(1, func(add entries) {
			for p, pair := range pairs {
				add(0, p, pair.Coupling)
			}
		}))
	}
	return total
}

// gateIndex numbers the pairs (0,1), (0,2), (1,2), (0,3), ...
func gateIndex(pair data.Pair) int { return pair.J*(pair.J-1)/2 + pair.I }

// An arm is a pair as seen from one of its particles.
type arm struct {
	pair int
	sign float64
}

// threeBodyPotential sums the energy of every two pairs that share a particle.
func (b builder) threeBodyPotential(d, r graph.Expr, w *graph.Weights) graph.Expr {
	arms := make([][]arm, b.system.Len())
	var angles [][2]arm
	for p, pair := range b.pairs {
		for end, particle := range [2]int{pair.I, pair.J} {
			next := arm{p, float64(2*end - 1)}
			for _, earlier := range arms[particle] {
				angles = append(angles, [2]arm{earlier, next})
			}
			arms[particle] = append(arms[particle], next)
		}
	}
	if len(angles) == 0 {
		return r.Row(0).Fill(0)
	}
	var vectors, lengths [2]graph.Expr
	for side := range 2 {
		vectors[side] = d.Mix(3*len(angles), func(add entries) {
			for i := range 3 * len(angles) {
				add(i, 3*angles[i/3][side].pair+i%3, angles[i/3][side].sign)
			}
		})
		lengths[side] = r.Mix(len(angles), func(add entries) {
			for i, angle := range angles {
				add(i, angle[side].pair, 1)
			}
		}).Reshape(1)
	}
	cosines := dots(vectors[0].Mul(vectors[1])).Reshape(1).Div(lengths[0].Mul(lengths[1]))
	return b.angleEnergy(lengths[0], lengths[1], cosines, w).Reshape(len(angles)).Sum()
}
