package geometry

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/numeric"
)

// fewParticles are quicker to try pair by pair than to sort into bins.
const fewParticles = 64

// A Search finds the particles whose nearest images are within a reach of each other. Its cost
// is linear in the particles at a given density. It is safe for concurrent use.
type Search struct {
	space *Space
	q     []float64
	reach float64
	cells *cellList // nil if all pairs are tried
}

// Search prepares a neighbour search at positions q. The reach may be +Inf.
func (s *Space) Search(q []float64, reach float64) *Search {
	search := &Search{space: s, q: q, reach: reach}
	if len(q) >= 3*fewParticles && reach < s.Width()/2 && numeric.Finite(q...) {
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
