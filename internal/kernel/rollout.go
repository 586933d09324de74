package kernel

import (
	"math"
	"unsafe"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// The rollout kernels move Lanes independent copies of a system at once. A
// particle takes Slot numbers: x in each lane, then y, then z.
const (
	Lanes = 4
	Slot  = 3 * Lanes
	// Terms is the number of coefficients in a piece of a table.
	Terms = 8
)

// A Pair is two interacting particles. The assembly does not check its offsets.
type Pair struct {
	I, J     int32 // offsets of the two slots
	Table    int64 // offset of the pair's table
	Coupling float64
}

// A Field says how displacements turn into forces.
//
// A table holds g(s) = −V′(r)/r as a function of s = r². The leading bits of the
// float s number its piece, so pieces widen in proportion to s, and the other
// bits give t in [−½, ½), in which the piece is a polynomial.
type Field struct {
	Cell, Dual   [3][3]float64 // Dual is zero along open directions
	Periodic     bool
	Reach2       float64 // the squared cutoff, or +Inf
	Shift        uint64  // bits of s below the piece number
	First, Count uint64  // the pieces that each table holds
}

// NewField returns the field for a space and a cutoff, which may be +Inf. It has no table yet.
func NewField(space geometry.Space, cutoff float64) Field {
	f := Field{Periodic: space.IsPeriodic(), Reach2: cutoff * cutoff}
	for a, periodic := range space.Periodic {
		if cell, dual := space.Cell[a], space.Dual[a]; periodic {
			f.Cell[a], f.Dual[a] = [3]float64{cell.X, cell.Y, cell.Z}, [3]float64{dual.X, dual.Y, dual.Z}
		}
	}
	return f
}

// Locate returns the number of the piece that holds s, the place t in it, and dt/ds.
func Locate(s float64, shift uint64) (piece uint64, t, slope float64) {
	const mantissa, one = 1<<52 - 1, 1023 << 52
	bits := math.Float64bits(s)
	t = math.Float64frombits(bits<<(52-shift)&mantissa|one) - 1.5
	return bits >> shift, t, math.Float64frombits((2046+52-shift)<<52 - bits&^mantissa)
}

// Polynomial evaluates the piece that starts at c[0].
func Polynomial(c []float64, t float64) float64 {
	c = c[:Terms]
	t2 := t * t
	return c[0] + c[1]*t + t2*(c[2]+c[3]*t) + t2*t2*(c[4]+c[5]*t+t2*(c[6]+c[7]*t))
}

// Separation returns the shortest displacement of a pair in one lane, and its square.
func (f *Field) Separation(q []float64, pair Pair, lane int) (d [3]float64, s float64) {
	for axis := range d {
		d[axis] = q[int(pair.I)+axis*Lanes+lane] - q[int(pair.J)+axis*Lanes+lane]
	}
	return f.minimumImage(d)
}

func (f *Field) minimumImage(d [3]float64) (_ [3]float64, s float64) {
	for a := 0; f.Periodic && a < 3; a++ {
		cells := math.RoundToEven(f.Dual[a][0]*d[0] + f.Dual[a][1]*d[1] + f.Dual[a][2]*d[2])
		for axis := range d {
			d[axis] -= cells * f.Cell[a][axis]
		}
	}
	return d, d[0]*d[0] + d[1]*d[1] + d[2]*d[2]
}

// PairForces adds the pairs' forces at positions q to force. It stops at the
// first pair whose distance is outside the table and returns its index, or else
// len(pairs). The tables must hold the cutoff.
func PairForces(force, q, tables []float64, pairs []Pair, field *Field) int {
	if useAVX2 && len(pairs) > 0 {
		return pairForcesAVX2(force, q, tables, address(&pairs[0]), len(pairs), address(field))
	}
	for index, pair := range pairs {
		for lane := range Lanes {
			d, s := field.Separation(q, pair, lane)
			if s >= field.Reach2 && !math.IsInf(field.Reach2, 1) {
				continue
			}
			piece, t, _ := Locate(s, field.Shift)
			piece -= field.First // a piece before the first wraps round, past the last
			if piece >= field.Count {
				return index
			}
			g := pair.Coupling * Polynomial(tables[int(pair.Table)+int(piece)*Terms:], t)
			for axis, x := range d {
				force[int(pair.I)+axis*Lanes+lane] += g * x
				force[int(pair.J)+axis*Lanes+lane] -= g * x
			}
		}
	}
	return len(pairs)
}

// PairForcesAdjoint takes forceBar, the loss's derivative by the forces, back
// through a call of PairForces that succeeded. It adds the derivatives by the
// positions to qBar, and by the coefficients to tablesBar.
func PairForcesAdjoint(qBar, tablesBar, forceBar, q, tables []float64, pairs []Pair, field *Field) {
	if useAVX2 && len(pairs) > 0 {
		pairForcesAdjointAVX2(qBar, tablesBar, forceBar, q, tables, address(&pairs[0]), len(pairs), address(field))
		return
	}
	for _, pair := range pairs {
		for lane := range Lanes {
			d, s := field.Separation(q, pair, lane)
			if s >= field.Reach2 {
				continue
			}
			var pull [3]float64
			for axis := range pull {
				offset := axis*Lanes + lane
				pull[axis] = pair.Coupling * (forceBar[int(pair.I)+offset] - forceBar[int(pair.J)+offset])
			}
			gBar := pull[0]*d[0] + pull[1]*d[1] + pull[2]*d[2]
			piece, t, slope := Locate(s, field.Shift)
			at := int(pair.Table) + int(piece-field.First)*Terms
			g, dg, power := 0.0, 0.0, gBar
			for k := range Terms {
				g, dg = g*t+tables[at+Terms-1-k], dg*t+g
				tablesBar[at+k] += power
				power *= t
			}
			for axis, x := range d {
				dBar := g*pull[axis] + 2*dg*slope*gBar*x
				qBar[int(pair.I)+axis*Lanes+lane] += dBar
				qBar[int(pair.J)+axis*Lanes+lane] -= dBar
			}
		}
	}
}

// KickDrift adds kick ⊙ force to v, sets next to q + dt v, and clears force.
func KickDrift(next, q, v, force, kick []float64, dt float64) {
	q, v, force, kick = q[:len(next)], v[:len(next)], force[:len(next)], kick[:len(next)]
	n := bulk(len(next))
	if n > 0 {
		kickDriftSIMD(next[:n], q, v, force, kick, dt)
	}
	for i := n; i < len(next); i++ {
		v[i] += kick[i] * force[i]
		next[i], force[i] = q[i]+dt*v[i], 0
	}
}

// KickDriftAdjoint adds dt qBar to vBar, and sets forceBar to kick ⊙ vBar.
func KickDriftAdjoint(forceBar, vBar, qBar, kick []float64, dt float64) {
	vBar, qBar, kick = vBar[:len(forceBar)], qBar[:len(forceBar)], kick[:len(forceBar)]
	n := bulk(len(forceBar))
	if n > 0 {
		kickDriftAdjointSIMD(forceBar[:n], vBar, qBar, kick, dt)
	}
	for i := n; i < len(forceBar); i++ {
		vBar[i] += dt * qBar[i]
		forceBar[i] = kick[i] * vBar[i]
	}
}

// address passes a struct to assembly, which knows its layout by offsets.
func address[T any](p *T) *byte { return (*byte)(unsafe.Pointer(p)) }
