// Package geometry measures displacements in open and periodic space, and
// finds the pairs of particles that are close. Positions are flat slices,
// x, y and z of one particle after another.
package geometry

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Space is open or repeats along up to three cell vectors.
type Space struct {
	Cell     [3]r3.Vec // along open directions, unit vectors that complete the basis
	Dual     [3]r3.Vec // Dual[a]·Cell[b] is 1 if a = b, else 0
	Periodic [3]bool
}

// NewSpace returns the space that repeats along the periodic ones of vectors.
func NewSpace(vectors [3][3]float64, periodic [3]bool) Space {
	s := Space{Periodic: periodic}
	var spanned []r3.Vec // orthonormal
	for a, v := range vectors {
		if periodic[a] {
			s.Cell[a] = r3.Vec{X: v[0], Y: v[1], Z: v[2]}
			spanned = append(spanned, r3.Unit(reject(s.Cell[a], spanned)))
		}
	}
	for a := range vectors {
		if periodic[a] {
			continue
		}
		for _, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
			if rest := reject(axis, spanned); r3.Norm(rest) > 0.5 {
				s.Cell[a] = r3.Unit(rest)
				break
			}
		}
		spanned = append(spanned, s.Cell[a])
	}
	for a := range s.Dual {
		normal := r3.Cross(s.Cell[(a+1)%3], s.Cell[(a+2)%3])
		s.Dual[a] = r3.Scale(1/r3.Dot(normal, s.Cell[a]), normal)
	}
	return s
}

// reject removes from v its parts along the orthonormal directions.
func reject(v r3.Vec, directions []r3.Vec) r3.Vec {
	for _, u := range directions {
		v = r3.Sub(v, r3.Scale(r3.Dot(v, u), u))
	}
	return v
}

// IsPeriodic reports whether the space repeats in any direction.
func (s *Space) IsPeriodic() bool { return s.Periodic != [3]bool{} }

// MinimumImageReach returns a distance within which a particle meets at most one image of another.
func (s *Space) MinimumImageReach() float64 { return 0.499 * s.Width() }

// Width returns the least distance between opposite periodic faces: +Inf in
// open space, and NaN or zero for a flat cell.
func (s *Space) Width() float64 {
	width := math.Inf(1)
	for a, dual := range s.Dual {
		if s.Periodic[a] {
			width = min(width, 1/r3.Norm(dual))
		}
	}
	return width
}

// Volume returns the cell's volume, area or length, by how many directions repeat.
func (s *Space) Volume() float64 {
	return math.Abs(r3.Dot(s.Cell[0], r3.Cross(s.Cell[1], s.Cell[2])))
}

// Shortest returns the shortest image of the displacement d, provided that it
// is shorter than half the Width.
func (s *Space) Shortest(d r3.Vec) r3.Vec {
	for a, periodic := range s.Periodic {
		if !periodic {
			continue
		}
		if cells := r3.Dot(s.Dual[a], d); math.Abs(cells) > 0.5 {
			d = r3.Sub(d, r3.Scale(math.RoundToEven(cells), s.Cell[a]))
		}
	}
	return d
}

// IntoBox returns the shift by whole edges that brings a position into the periodic box at the
// origin, and how far it then is from the nearest face.
func (s *Space) IntoBox(q r3.Vec) (shift r3.Vec, depth float64) {
	depth = math.Inf(1)
	for a, periodic := range s.Periodic {
		if periodic {
			cells := r3.Dot(s.Dual[a], q)
			laps := math.Floor(cells)
			shift = r3.Sub(shift, r3.Scale(laps, s.Cell[a]))
			depth = min(depth, min(cells-laps, laps+1-cells)/r3.Norm(s.Dual[a]))
		}
	}
	return shift, depth
}

// Carry maps a position into the cell of another space, keeping its fractional coordinates.
func (s *Space) Carry(q r3.Vec, to *Space) (carried r3.Vec) {
	for a, dual := range s.Dual {
		carried = r3.Add(carried, r3.Scale(r3.Dot(dual, q), to.Cell[a]))
	}
	return carried
}

// Between returns the displacement from particle j to particle i.
func (s *Space) Between(q []float64, i, j int) r3.Vec {
	return s.Shortest(r3.Sub(At(q, i), At(q, j)))
}

// At returns the vector of particle i.
func At(q []float64, i int) r3.Vec {
	p := q[3*i : 3*i+3]
	return r3.Vec{X: p[0], Y: p[1], Z: p[2]}
}

// Set stores the vector of particle i.
func Set(q []float64, i int, v r3.Vec) {
	p := q[3*i : 3*i+3]
	p[0], p[1], p[2] = v.X, v.Y, v.Z
}

// Add adds v to the vector of particle i.
func Add(q []float64, i int, v r3.Vec) { Set(q, i, r3.Add(At(q, i), v)) }

// LogScales returns the length and the width for which ln(r/length)/width runs from −2 to 2 over a
// range of distances. A very narrow range gets less of that.
func LogScales(low, high float64) (length, width float64) {
	const narrowest = 0.02
	return math.Sqrt(low * high), max(math.Log(high/low)/4, narrowest)
}

// NeighbourDistance returns the mean distance from a particle to its nearest, in open space.
func NeighbourDistance(q []float64) (mean float64) {
	n := len(q) / 3
	for i := range n {
		nearest := math.Inf(1)
		for j := range n {
			if j != i {
				nearest = min(nearest, r3.Norm(r3.Sub(At(q, i), At(q, j))))
			}
		}
		mean += nearest / float64(n)
	}
	return mean
}
