package geometry

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// fewParticles are quicker to try pair by pair than to sort into bins.
const fewParticles = 64

// A Search finds the particles within a reach of each other. Its cost is linear in the
// particles at a given density. It is safe for concurrent use.
type Search struct {
	space *Space
	q     []float64
	reach float64
	cells *cellList // nil if all pairs are tried
}

// Search prepares a neighbour search at positions q. The reach may be +Inf.
func (s *Space) Search(q []float64, reach float64) *Search {
	search := &Search{space: s, q: q, reach: reach}
	if len(q) >= 3*fewParticles && reach < s.Width()/2 && Finite(q...) {
		search.cells = newCellList(s, q, reach)
	}
	return search
}

// Rank returns the place of a particle in an order that keeps neighbours together.
func (s *Search) Rank(particle int) int {
	if s.cells == nil {
		return particle
	}
	return int(s.cells.rank[particle])
}

// Partners appends particles that are within reach of particle i, in an order that the
// positions fix. Of each such pair, just one has the other among its partners.
func (s *Search) Partners(dst []int32, i int) []int32 {
	if s.cells != nil {
		return s.cells.partners(dst, i)
	}
	for j := i + 1; j < len(s.q)/3; j++ {
		if r3.Norm2(s.space.Between(s.q, i, j)) < s.reach*s.reach {
			dst = append(dst, int32(j))
		}
	}
	return dst
}

// Neighbours calls visit for each pair i < j closer than reach, with the squared distance.
func (s *Space) Neighbours(q []float64, reach float64, visit func(i, j int, r2 float64)) {
	search, partners := s.Search(q, reach), []int32(nil)
	for i := range len(q) / 3 {
		partners = search.Partners(partners[:0], i)
		for _, partner := range partners {
			j := int(partner)
			visit(min(i, j), max(i, j), r3.Norm2(s.Between(q, i, j)))
		}
	}
}

// skinFraction is the margin of a neighbour list, as a fraction of the cutoff. It trades pairs
// visited in vain against rebuilds.
const skinFraction = 0.12

// A Skin is the margin of Verlet's neighbour list. A list of the pairs within Reach holds all
// within the cutoff, until a particle has moved by half the margin.
type Skin struct {
	cutoff, margin float64
	built          []float64 // the positions that the list was made for
}

// NewSkin returns the skin for a cutoff, which may be +Inf. It is thin enough that a pair keeps
// its nearest image for as long as the list is valid.
func NewSkin(space Space, cutoff float64) Skin {
	if math.IsInf(cutoff, 1) {
		return Skin{cutoff: cutoff, margin: cutoff}
	}
	return Skin{cutoff: cutoff, margin: min(skinFraction*cutoff, 0.99*(space.Width()/2-cutoff))}
}

// Reach returns how far the list must look.
func (s *Skin) Reach() float64 { return s.cutoff + s.margin }

// Renew reports whether the list must be rebuilt at positions q. If so, the caller must rebuild
// it, since later moves are measured from q.
func (s *Skin) Renew(q []float64) bool {
	holds := s.built != nil
	for i := 0; holds && !math.IsInf(s.margin, 1) && i < len(q)/3; i++ {
		holds = 4*r3.Norm2(r3.Sub(At(q, i), At(s.built, i))) < s.margin*s.margin
	}
	if !holds {
		s.built = append(s.built[:0], q...)
	}
	return !holds
}
