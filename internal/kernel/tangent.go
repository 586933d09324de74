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

// AddTo adds each run to one or three rows of dst, from its place on. Each row has its own factors, and all have
// the sign. The rows are so many columns apart. The assembly does not check the places.
func (s Sextets) AddTo(dst []float64, columns int, places []int32, factors [][]float64, sign float64) {
	n := len(places)
	switch s = s[:n]; {
	case useAVX2 && n > 0 && len(factors) == 1:
		addSextetsAVX2(dst, address(&s[0]), places, factors[0][:n], sign)
	case useAVX2 && n > 0 && len(factors) == 3:
		addSextetsThriceAVX2(dst, address(&s[0]), places, factors[0][:n], factors[1][:n], factors[2][:n], columns, sign)
	default:
		for row, own := range factors {
			for k, place := range places {
				for i, x := range &s[k] {
					dst[row*columns+int(place)+i] += sign * own[k] * x
				}
			}
		}
	}
}
