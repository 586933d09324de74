package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// skinFraction is the margin of a neighbour list, as a fraction of the cutoff. It trades pairs
// visited in vain against rebuilds.
const skinFraction = 0.12

// A Skin is the margin of Verlet's neighbour list. A list of the pairs within Reach holds all
// within the cutoff, until a particle has moved by half the margin.
type Skin struct {
	cutoff, margin float64
	built          []float64 // the positions that the list was made for
}

// NewSkin returns the skin for a list of nearest images. The cutoff may be +Inf. If it is under half
// the space's width, so is the Reach: a pair then keeps its image while the list is valid.
func NewSkin(space Space, cutoff float64) Skin {
	s := Skin{cutoff: cutoff, margin: skinFraction * cutoff}
	if room := space.Width()/2 - cutoff; room >= 0 {
		s.margin = min(s.margin, 0.99*room)
	}
	return s
}

// Reach returns how far the list must look.
func (s *Skin) Reach() float64 { return s.cutoff + s.margin }

// Renew reports whether the list must be rebuilt at positions q. If so, the caller must rebuild
// it, since later moves are measured from q.
func (s *Skin) Renew(q []float64) bool {
	holds := len(s.built) > 0
	for i := 0; holds && !math.IsInf(s.margin, 1) && i < len(q)/3; i++ {
		holds = 4*r3.Norm2(r3.Sub(At(q, i), At(s.built, i))) < s.margin*s.margin
	}
	if !holds {
		s.built = append(s.built[:0], q...)
	}
	return !holds
}

// A List is Verlet's neighbour list, over all periodic images. Its pairs are in the order of I,
// then of J, then of their images. So those within the cutoff come in the same order whenever it
// was built, and a sum over them has the same bits.
type List struct {
	space        Space
	skin         Skin
	bonds        [][2]int
	pairs, spare []Pair
	counts       []int32
}

// Reset empties the list, for another system. If there are bonds, it holds only them, in their own order.
func (l *List) Reset(space Space, cutoff float64, bonds [][2]int) {
	l.space, l.bonds = space, bonds
	l.skin = Skin{cutoff: cutoff, margin: skinFraction * cutoff, built: l.skin.built[:0]}
}

// At returns pairs that include all within the cutoff at the finite positions q.
func (l *List) At(q []float64) []Pair {
	switch {
	case l.bonds != nil:
		l.pairs = l.pairs[:0]
		for _, bond := range l.bonds {
			l.pairs = append(l.pairs, l.space.Nearest(q, bond[0], bond[1]))
		}
	case l.skin.Renew(q):
		l.pairs = l.pairs[:0]
		l.space.Pairs(q, l.skin.Reach(), func(p Pair) { l.pairs = append(l.pairs, p) })
		if !math.IsInf(l.skin.cutoff, 1) { // with none, they come in order
			l.sortBy(len(q)/3, func(p *Pair) int32 { return p.J })
			l.sortBy(len(q)/3, func(p *Pair) int32 { return p.I })
		}
	}
	return l.pairs
}

// sortBy is a counting sort, which keeps the order of equal pairs.
func (l *List) sortBy(particles int, index func(*Pair) int32) {
	next := slices.Grow(l.counts[:0], particles+1)[:particles+1]
	clear(next)
	for k := range l.pairs {
		next[index(&l.pairs[k])+1]++
	}
	for i := range particles {
		next[i+1] += next[i]
	}
	sorted := slices.Grow(l.spare[:0], len(l.pairs))[:len(l.pairs)]
	for k := range l.pairs {
		place := &next[index(&l.pairs[k])]
		sorted[*place] = l.pairs[k]
		*place++
	}
	l.pairs, l.spare, l.counts = sorted, l.pairs, next
}
