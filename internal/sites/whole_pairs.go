package sites

import (
	"cmp"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// allPairs are the pairs that could come within the cutoff. Their shifts count from the nearest image.
type allPairs struct {
	list []geometry.Pair
	// arms has three rows for each pair.
	arms graph.Expr
	// inside has a row for each pair: 1 if it is within the cutoff of a kind of site, and else 0. It is nil with no cutoff.
	inside map[Kind]graph.Expr
}

func (s *whole) newAllPairs() *allPairs {
	p := &allPairs{list: s.listPairs(s.space())}
	s.findArms(p)
	if cutoff := s.law.Pairing.Cutoff; cutoff > 0 && p.list != nil {
		p.cutOff(cutoff, cmp.Or(s.law.TripleCutoff, cutoff))
	}
	return p
}

func (s *whole) space() geometry.Space {
	return geometry.NewSpace(s.system.Box.Vectors, s.system.Box.Periodic)
}

func (s *whole) findArms(p *allPairs) {
	if p.list == nil {
		return
	}
	var shifts []float64
	p.arms = s.quantities[position].Mix(3*len(p.list), func(add entries) {
		for k, pair := range p.list {
			shifts = append(shifts, pair.Shift.X, pair.Shift.Y, pair.Shift.Z)
			for axis := range 3 {
				add(3*k+axis, 3*int(pair.I)+axis, 1)
				add(3*k+axis, 3*int(pair.J)+axis, -1)
			}
		}
	})
	space := s.space()
	for a, periodic := range space.Periodic {
		if periodic {
			p.arms = wrap(p.arms, space.Cell[a], space.Dual[a])
		}
	}
	p.arms = p.arms.Add(s.constants(shifts))
}

func (s *whole) listPairs(space geometry.Space) (pairs []geometry.Pair) {
	pairing, n := s.law.Pairing, int32(s.system.Len())
	if pairing.Bonds != nil {
		for _, bond := range pairing.Bonds {
			pairs = append(pairs, geometry.Pair{I: int32(bond[0]), J: int32(bond[1])})
		}
		return pairs
	}
	ofOthers, ofItself := space.Shifts(pairing.Cutoff, false), space.Shifts(pairing.Cutoff, true)
	for i := range n {
		for _, shift := range ofItself {
			pairs = append(pairs, geometry.Pair{I: i, J: i, Shift: shift})
		}
		for j := i + 1; j < n; j++ {
			for _, shift := range ofOthers {
				pairs = append(pairs, geometry.Pair{I: i, J: j, Shift: shift})
			}
		}
		checkSites(len(pairs))
	}
	return pairs
}

// dotEach returns the dot product of each three rows with a vector.
func dotEach(x graph.Expr, with r3.Vec) graph.Expr {
	return x.Mix(x.Rows()/3, func(add entries) {
		for i := range x.Rows() {
			add(i/3, i, [3]float64{with.X, with.Y, with.Z}[i%3])
		}
	})
}

// timesEach returns three rows for each row of x: its product with a vector.
func timesEach(x graph.Expr, with r3.Vec) graph.Expr {
	return x.Mix(3*x.Rows(), func(add entries) {
		for i := range 3 * x.Rows() {
			add(i, i/3, [3]float64{with.X, with.Y, with.Z}[i%3])
		}
	})
}

// wrap takes the nearest whole number of cell edges off each displacement.
func wrap(d graph.Expr, edge, dual r3.Vec) graph.Expr {
	return d.Sub(timesEach(dotEach(d, dual).Shift(0.5).Floor(), edge))
}

// cutOff finds the pairs inside the cutoff. It gives the others an arm at which every term is finite.
func (p *allPairs) cutOff(cutoff, ofTriples float64) {
	ones := r3.Vec{X: 1, Y: 1, Z: 1}
	within := func(reach float64) graph.Expr {
		room := dotEach(p.arms.Square(), ones).Scale(-1).Shift(reach * reach)
		return graph.Expr(symbolic.Apply(symbolic.Sign, symbolic.Node(room))).Shift(1).Scale(0.5).Floor()
	}
	p.inside = map[Kind]graph.Expr{Pair: within(cutoff), Triple: within(ofTriples)}
	outside := p.inside[Pair].Scale(-1).Shift(1)
	p.arms = p.arms.Mul(timesEach(p.inside[Pair], ones)).Add(timesEach(outside, r3.Vec{X: cutoff / 2}))
}

// armsOf returns one arm, with a column for each site and each copy of the system.
func (p *allPairs) armsOf(sites []possibleSite, arm int) graph.Expr {
	return p.arms.Mix(3*len(sites), func(add entries) {
		for k, site := range sites {
			for axis := range 3 {
				add(axis*len(sites)+k, 3*site.pairs[arm]+axis, site.signs[arm])
			}
		}
	}).Reshape(3)
}

// inReach returns the values of sites, with zeros for those that have an arm beyond the cutoff.
func inReach(kind Kind, sites []possibleSite, values graph.Expr) graph.Expr {
	for arm := 0; arm < int(kind) && sites[0].among.inside != nil; arm++ {
		values = values.Mul(sites[0].among.inside[kind].Mix(len(sites), func(add entries) {
			for k, site := range sites {
				add(k, site.pairs[arm], 1)
			}
		}).Reshape(1))
	}
	return values
}
