package geometry

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A Pair is a particle with one periodic image of another, or of itself.
type Pair struct {
	I, J  int32
	Shift r3.Vec
}

// Displacement returns the vector to particle I from the image of J.
func (p *Pair) Displacement(q []float64) r3.Vec {
	a, b := (*[3]float64)(q[3*p.I:]), (*[3]float64)(q[3*p.J:])
	return r3.Vec{X: a[0] - b[0] + p.Shift.X, Y: a[1] - b[1] + p.Shift.Y, Z: a[2] - b[2] + p.Shift.Z}
}

// Nearest returns particle i with the nearest image of j.
func (s *Space) Nearest(q []float64, i, j int) Pair {
	d, shift := r3.Sub(At(q, i), At(q, j)), r3.Vec{}
	for a := range s.Periodic {
		if cells := r3.Dot(s.Dual[a], d); !(math.Abs(cells) <= 0.5) && s.Periodic[a] {
			shift = r3.Add(shift, r3.Scale(-math.RoundToEven(cells), s.Cell[a]))
		}
	}
	return Pair{int32(i), int32(j), shift}
}

// shift returns the sum of so many of each edge.
func (s *Space) shift(laps [3]float64) (sum r3.Vec) {
	for a, count := range laps {
		sum = r3.Add(sum, r3.Scale(count, s.Cell[a]))
	}
	return sum
}

// Pairs visits each pair with I ≤ J that is closer than reach, over all periodic images. An
// infinite reach gives the nearest image of every pair.
func (s *Space) Pairs(q []float64, reach float64, visit func(Pair)) {
	n := len(q) / 3
	switch {
	case math.IsInf(reach, 1):
		for i := range n {
			for j := i + 1; j < n; j++ {
				visit(s.Nearest(q, i, j))
			}
		}
	case reach < s.Width()/2:
		s.eachPartner(q, reach, func(i, j int) { visit(s.Nearest(q, i, j)) })
	default:
		for i := range n {
			s.images(q, i, i, reach, visit)
		}
		flat, shadows := s.flattened(q, reach)
		flat.eachPartner(shadows, reach, func(i, j int) { s.images(q, i, j, reach, visit) })
	}
}

// Neighbours is Pairs, with the squared distance of each.
func (s *Space) Neighbours(q []float64, reach float64, visit func(i, j int, r2 float64)) {
	s.Pairs(q, reach, func(p Pair) { visit(int(p.I), int(p.J), r3.Norm2(p.Displacement(q))) })
}

func (s *Space) eachPartner(q []float64, reach float64, visit func(i, j int)) {
	search, partners := s.Search(q, reach), []int32(nil)
	for i := range len(q) / 3 {
		partners = search.Partners(partners[:0], i)
		for _, j := range partners {
			visit(min(i, int(j)), max(i, int(j)))
		}
	}
}

// flattened projects the space and the positions along the edges that are too short for one
// nearest image. That brings no two particles further apart, so a search there misses no pair.
func (s *Space) flattened(q []float64, reach float64) (Space, []float64) {
	var short []r3.Vec // orthonormal
	periodic := s.Periodic
	for a, dual := range s.Dual {
		if periodic[a] && 2*reach*r3.Norm(dual) >= 1 {
			short = append(short, r3.Unit(reject(s.Cell[a], short)))
			periodic[a] = false
		}
	}
	var edges [3][3]float64
	for a, edge := range s.Cell {
		Set(edges[a][:], 0, reject(edge, short))
	}
	shadows := make([]float64, len(q))
	for i := range len(q) / 3 {
		Set(shadows, i, reject(At(q, i), short))
	}
	return NewSpace(edges, periodic), shadows
}

// images visits the images of particle j that are closer to i than reach.
func (s *Space) images(q []float64, i, j int, reach float64, visit func(Pair)) {
	d := r3.Sub(At(q, i), At(q, j))
	s.eachShift(d, func(a int) float64 { return reach * r3.Norm(s.Dual[a]) }, i == j, func(shift r3.Vec) {
		if r3.Norm2(r3.Add(d, shift)) < reach*reach {
			visit(Pair{int32(i), int32(j), shift})
		}
	})
}

// Shifts lists the shifts by whole edges that can bring the nearest image of any pair within reach. For a particle
// with itself, it lists one of each two opposite shifts.
func (s *Space) Shifts(reach float64, itself bool) (shifts []r3.Vec) {
	span := func(a int) float64 { return (reach*r3.Norm(s.Dual[a]) + 0.5) * (1 - 1e-12) }
	s.eachShift(r3.Vec{}, span, itself, func(shift r3.Vec) {
		if !itself || r3.Norm(shift) < reach {
			shifts = append(shifts, shift)
		}
	})
	return shifts
}

// eachShift visits the shifts that leave d within a span of zero, counted in each periodic edge.
// If positive is set, the first edge that a shift has must count forward.
func (s *Space) eachShift(d r3.Vec, span func(edge int) float64, positive bool, visit func(r3.Vec)) {
	var first [3]float64
	counts := [3]int{1, 1, 1}
	for a, periodic := range s.Periodic {
		if cells := r3.Dot(s.Dual[a], d); periodic && numeric.Finite(cells) {
			first[a] = math.Ceil(-cells - span(a))
			counts[a] = int(max(math.Floor(-cells+span(a))-first[a]+1, 0))
		}
	}
	for x := range counts[0] {
		for y := range counts[1] {
			for z := range counts[2] {
				laps := [3]float64{first[0] + float64(x), first[1] + float64(y), first[2] + float64(z)}
				if !positive || cmp.Or(laps[:]...) > 0 {
					visit(s.shift(laps))
				}
			}
		}
	}
}
