package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/parallel"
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
	// Team, if set, shares the work of building it.
	Team *parallel.Team

	space Space
	skin  Skin
	bonds [][2]int
	pairs []Pair
	// The rest is memory for building it.
	found          [searchTasks][]couple
	couples, spare []couple
	counts         []int32
}

// A couple is two particles, the lower first, that may be a pair in some image.
type couple [2]int32

const searchTasks = 8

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
	case !l.skin.Renew(q):
	case math.IsInf(l.skin.cutoff, 1): // they come in order
		l.pairs = l.pairs[:0]
		l.space.Pairs(q, l.skin.Reach(), func(p Pair) { l.pairs = append(l.pairs, p) })
	case l.skin.Reach() < l.space.Width()/2:
		l.buildOfNearestImages(q)
	default:
		l.buildOfAllImages(q)
	}
	return l.pairs
}

func (l *List) buildOfNearestImages(q []float64) {
	l.couples = l.couples[:0]
	l.addCouples(l.space.Search(q, l.skin.Reach()))
	n := len(l.couples)
	l.pairs = slices.Grow(l.pairs[:0], n)[:n]
	l.Team.Run(searchTasks, func(_, task int) {
		for k := task * n / searchTasks; k < (task+1)*n/searchTasks; k++ {
			l.pairs[k] = l.space.Nearest(q, int(l.couples[k][0]), int(l.couples[k][1]))
		}
	})
}

func (l *List) buildOfAllImages(q []float64) {
	l.couples, l.pairs = l.couples[:0], l.pairs[:0]
	for i := range int32(len(q) / 3) {
		l.couples = append(l.couples, couple{i, i})
	}
	flat, shadows := l.space.flattened(q, l.skin.Reach())
	l.addCouples(flat.Search(shadows, l.skin.Reach()))
	for _, c := range l.couples {
		l.space.images(q, int(c[0]), int(c[1]), l.skin.Reach(), func(p Pair) { l.pairs = append(l.pairs, p) })
	}
}

// addCouples adds those that a search finds, and sorts all.
func (l *List) addCouples(search *Search) {
	n := len(search.q) / 3
	l.Team.Run(searchTasks, func(_, task int) {
		found, partners := l.found[task][:0], make([]int32, 0, 512)
		for i := task * n / searchTasks; i < (task+1)*n/searchTasks; i++ {
			partners = search.Partners(partners[:0], i)
			for _, j := range partners {
				found = append(found, couple{min(int32(i), j), max(int32(i), j)})
			}
		}
		l.found[task] = found
	})
	for _, found := range l.found {
		l.couples = append(l.couples, found...)
	}
	l.sortBy(1, n)
	l.sortBy(0, n)
}

// sortBy is a counting sort of the couples by one member, which keeps the order of equal ones.
func (l *List) sortBy(member, particles int) {
	next := slices.Grow(l.counts[:0], particles+1)[:particles+1]
	clear(next)
	for k := range l.couples {
		next[l.couples[k][member]+1]++
	}
	for i := range particles {
		next[i+1] += next[i]
	}
	sorted := slices.Grow(l.spare[:0], len(l.couples))[:len(l.couples)]
	for k, c := range l.couples {
		place := &next[l.couples[k][member]]
		sorted[*place] = c
		*place++
	}
	l.couples, l.spare, l.counts = sorted, l.couples, next
}
