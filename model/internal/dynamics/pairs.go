package dynamics

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// Pairs is a short cut for the engine of sites, for a law of nothing but pair potentials. Each
// part of the bodies sums its pairs by itself, and the parts are then added in order. So the
// result has the same bits on any number of cores.
type Pairs struct {
	*neighbourList
	field         kernel.Field
	energy, force *chebyshev.Table
	// sums[part][body] is the force and then the energy that a part adds to a body. It is zero between uses.
	sums [][][4]float64
	// missed says of each part that a distance was outside the table.
	missed []bool
}

// NewPairs takes a law whose first curves are V for each kind of pair, and the unit of their energy. Only
// nearest images may interact.
func NewPairs(law *sites.Law, curves *Curves, unit float64, system *data.System, team *parallel.Team) (*Pairs, error) {
	var energies, forces []chebyshev.Function
	for _, c := range law.Curves[:law.Pairing.Kinds()] {
		energy, force, err := curves.compile(c, unit, -unit)
		if err != nil {
			return nil, err
		}
		energies, forces = append(energies, energy), append(forces, force)
	}
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	p := &Pairs{
		neighbourList: newNeighbourList(law.Pairing, system, space, team),
		field:         kernel.NewField(space, law.Pairing.Reach()),
		energy:        chebyshev.NewTable(0, energies...),
		force:         chebyshev.NewTable(1, forces...),
	}
	for range p.parts {
		p.sums = append(p.sums, make([][4]float64, len(p.bodies)))
	}
	p.missed = make([]bool, len(p.parts))
	return p, nil
}

// AddForces implements Potential.
func (p *Pairs) AddForces(f, q []float64) error {
	err := p.sum(p.force, q)
	p.collect(func(particle int, sum *[4]float64) {
		force := (*[3]float64)(f[3*particle:])
		force[0], force[1], force[2] = force[0]+sum[0], force[1]+sum[1], force[2]+sum[2]
	})
	return err
}

// Energy implements Potential.
func (p *Pairs) Energy(q []float64) (energy float64, err error) {
	err = p.sum(p.energy, q)
	p.collect(func(_ int, sum *[4]float64) { energy += sum[3] })
	return energy, err
}

// collect hands out the parts' sums, and clears them.
func (p *Pairs) collect(visit func(particle int, sum *[4]float64)) {
	for k, part := range p.parts {
		for b, touched := range part.touched {
			if !touched {
				continue
			}
			for body := b * block; body < min((b+1)*block, len(p.entries)); body++ {
				visit(p.entries[body].particle, &p.sums[k][body])
				p.sums[k][body] = [4]float64{}
			}
		}
	}
}

// sum runs the kernel for every body, and extends the table if that falls short.
func (p *Pairs) sum(table *chebyshev.Table, q []float64) error {
	if !numeric.Finite(q...) {
		return data.ErrDiverged
	}
	p.update(q)
	if table.Coefficients != nil && p.try(table) {
		return nil
	}
	p.collect(func(int, *[4]float64) {}) // discard the sums of a failed try
	if !table.Cover(p.squaredDistances()) || !p.try(table) {
		return data.ErrDiverged
	}
	return nil
}

// try runs the kernel for every body, and reports whether the table held every distance.
func (p *Pairs) try(table *chebyshev.Table) bool {
	table.Describe(&p.field)
	p.team.Run(len(p.parts), func(_, k int) {
		part, field, held := &p.parts[k], p.field, true
		for _, r := range part.rows {
			field.Periodic = p.field.Periodic && !p.entries[r.body].inner
			neighbours, coefficients := part.neighbours[r.first:r.end], table.Of(int(r.kind))
			held = held && kernel.NeighbourForces(p.sums[k], p.bodies, int(r.body), neighbours, coefficients, &field)
		}
		p.missed[k] = !held
	})
	return !slices.Contains(p.missed, true)
}

// squaredDistances returns the least and greatest r² that a table needs.
func (p *Pairs) squaredDistances() (low, high float64) {
	const roundOff = 1e-12 // by which the kernel's r² may differ
	low, high = p.field.Reach2, 0
	for _, part := range p.parts {
		for _, r := range part.rows {
			for _, other := range part.neighbours[r.first:r.end] {
				if int(other) < len(p.entries) {
					s := p.field.SquaredDistance(&p.bodies[r.body], &p.bodies[other])
					low, high = min(low, s), max(high, s)
				}
			}
		}
	}
	if math.IsInf(low, 1) { // there is no pair
		return 1, 1
	}
	return low * (1 - roundOff), min(max(low, high), p.field.Reach2) * (1 + roundOff)
}

// SetTime implements Potential.
func (*Pairs) SetTime(float64) {}
