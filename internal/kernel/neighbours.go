package kernel

// MaxNeighbours is how many neighbours the assembly takes at a time.
const MaxNeighbours = 96

// A Body is a particle as NeighbourForces sees it: x, y, z and its factor in each pair's force.
type Body [4]float64

// SquaredDistance returns r² between the nearest images of two bodies.
func (f *Field) SquaredDistance(a, b *Body) float64 {
	_, s := f.minimumImage([3]float64{a[0] - b[0], a[1] - b[1], a[2] - b[2]})
	return s
}

// NeighbourForces adds the forces between one body and its neighbours to sums. Its lanes hold
// neighbours in one system, where those of PairForces hold copies of a system.
//
// For each neighbour within the cutoff, at the displacement d, let g be the table at d² times
// the two factors. It adds (g d, g) to the body's sums, and takes g d from the neighbour's.
// So a table of −V′/r gives the forces, and one of V the energy.
//
// The neighbours are a multiple of Lanes, padded with a body whose factor is 0. The assembly
// does not check them. The result is false if a distance is outside the table.
func NeighbourForces(sums [][4]float64, bodies []Body, body int, neighbours []int32, table []float64, f *Field) bool {
	own := &bodies[body]
	for useAVX2 && len(neighbours) > 0 {
		some := neighbours[:min(len(neighbours), MaxNeighbours)]
		if neighbourForcesAVX2(address(&sums[0]), address(&bodies[0]), body, some, table, address(f)) > 0 {
			return false
		}
		neighbours = neighbours[len(some):]
	}
	for _, j := range neighbours {
		other := &bodies[j]
		d, s := f.minimumImage([3]float64{own[0] - other[0], own[1] - other[1], own[2] - other[2]})
		if !(s < f.Reach2) || other[3] == 0 {
			continue
		}
		piece, t, _ := Locate(s, f.Shift)
		piece -= f.First // a piece before the first wraps round, past the last
		if piece >= f.Count {
			return false
		}
		g := own[3] * other[3] * Polynomial(table[piece*Terms:], t)
		for axis, x := range d {
			sums[body][axis] += g * x
			sums[j][axis] -= g * x
		}
		sums[body][3] += g
	}
	return true
}
