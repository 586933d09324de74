package kernel

// A Stiffness is the derivative of a pair's force by its displacement: the symmetric
// matrix with the entries xx, yy, zz, xy, xz and yz.
type Stiffness struct {
	I, J   int32 // offsets of the two particles' rows; the assembly does not check them
	Matrix [6]float64
}

// PairTangents carries derivatives of positions over to the forces. A particle has
// three rows, for x, y and z, of the given number of columns, which is a multiple of
// Lanes. For each pair and column it adds K (dqᵢ − dqⱼ) to particle I of dForce, and
// takes it from particle J.
func PairTangents(dForce, dq []float64, pairs []Stiffness, columns int) {
	if useAVX2 && len(pairs) > 0 {
		pairTangentsAVX2(dForce, dq, address(&pairs[0]), len(pairs), columns)
		return
	}
	for _, pair := range pairs {
		k := &pair.Matrix
		for column := range columns {
			i, j := int(pair.I)+column, int(pair.J)+column
			x, y, z := dq[i]-dq[j], dq[i+columns]-dq[j+columns], dq[i+2*columns]-dq[j+2*columns]
			changes := [3]float64{k[0]*x + k[3]*y + k[4]*z, k[3]*x + k[1]*y + k[5]*z, k[4]*x + k[5]*y + k[2]*z}
			for axis, change := range changes {
				dForce[i+axis*columns] += change
				dForce[j+axis*columns] -= change
			}
		}
	}
}

// Sextets are runs of six numbers, as many as there are quintic B-splines at one place.
type Sextets [][6]float64

// AddTo adds each run, times its factor and the sign, to dst from its place on. The assembly does not check the places.
func (s Sextets) AddTo(dst []float64, places []int32, factors []float64, sign float64) {
	s, factors = s[:len(places)], factors[:len(places)]
	if useAVX2 && len(s) > 0 {
		addSextetsAVX2(dst, address(&s[0]), places, factors, sign)
		return
	}
	for k, place := range places {
		for i, x := range &s[k] {
			dst[int(place)+i] += sign * factors[k] * x
		}
	}
}
