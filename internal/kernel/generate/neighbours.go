package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

const (
	indexBytes = 4
	bodyShift  = 5 // from the number of a body to its offset in bytes
)

// neighbour returns a lane's place in an array that has four floats for each body.
func neighbour(array, neighbours reg.Register, lane int) Mem {
	offset := GP64()
	MOVLQSX(Mem{Base: neighbours, Disp: lane * indexBytes}, offset)
	SHLQ(Imm(bodyShift), offset)
	return Mem{Base: array, Index: offset, Scale: 1}
}

// gatherBodies loads four neighbours, as their x, y, z and factor in lanes.
func gatherBodies(bodies, neighbours reg.Register) (parts [4]reg.VecVirtual) {
	var places [kernel.Lanes]Mem
	for lane := range places {
		places[lane] = neighbour(bodies, neighbours, lane)
	}
	for k := 0; k < len(parts); k += 2 {
		parts[k], parts[k+1] = gatherTwo(func(lane int) Mem { return places[lane].Offset(k * floatBytes) })
	}
	return parts
}

// react takes each lane's force from its neighbour's sums.
func react(sums, neighbours reg.Register, force vector3) {
	for first, unpack := range [2]func(...Op){VUNPCKLPD, VUNPCKHPD} {
		xy, zz := YMM(), YMM()
		unpack(force[1], force[0], xy)
		unpack(force[2], force[2], zz)
		for lane := first; lane < kernel.Lanes; lane += 2 {
			if lane > first {
				VEXTRACTF128(Imm(1), xy, xy.AsX())
				VEXTRACTF128(Imm(1), zz, zz.AsX())
			}
			at, x := neighbour(sums, neighbours, lane), XMM()
			VMOVUPD(at, x)
			VSUBPD(xy.AsX(), x, x)
			VMOVUPD(x, at)
			VMOVSD(at.Offset(2*floatBytes), x)
			VSUBSD(zz.AsX(), x, x)
			VMOVSD(x, at.Offset(2*floatBytes))
		}
	}
}

// What one pass over the neighbours leaves for the next, a vector each. The displacement comes first.
const factorAt, placeAt, piecesAt, keptVectors = 3, 4, 5, 6

// neighbourForces makes two passes, since a single one would stall on its long chain of
// dependent results.
func neighbourForces() {
	const signature = "func(sums, q *byte, body int, neighbours []int32, tables []float64, field *byte) int"
	TEXT("neighbourForcesAVX2", 0, signature)
	Pragma("noescape")
	p, body, outside := newPairLoop(integer("q"), nil), integer("body"), newLabel("outside")
	SHLQ(Imm(bodyShift), body)
	own := func(array reg.Register, k int) Mem {
		return Mem{Base: array, Index: body, Scale: 1, Disp: k * floatBytes}
	}
	memory := AllocLocal((kernel.MaxNeighbours/kernel.Lanes*keptVectors + 1) * vectorBytes)
	pass := func(step func(neighbours reg.Register, kept func(vector int) Mem)) (left reg.Register) {
		neighbours, at := base("neighbours"), GP64()
		left = Load(Param("neighbours").Len(), GP64())
		LEAQ(memory.Offset(vectorBytes), at)
		ANDQ(I8(-vectorBytes), at)
		whileAtLeast(left, kernel.Lanes, func() {
			step(neighbours, func(vector int) Mem { return Mem{Base: at, Disp: vector * vectorBytes} })
			ADDQ(U32(kernel.Lanes*indexBytes), neighbours)
			ADDQ(U32(keptVectors*vectorBytes), at)
		})
		return left
	}

	pass(func(neighbours reg.Register, kept func(int) Mem) {
		others := gatherBodies(p.q, neighbours)
		d, factor := vector3(others[:3]), product(p.scalar(own(p.q, 3)), others[3])
		for axis := range d {
			VSUBPD(d[axis], p.scalar(own(p.q, axis)), d[axis])
		}
		p.minimumImage(d)
		s, counts, near := dot(d, d), zero(), YMM()
		VCMPPD(Imm(notEqual), counts, factor, counts)
		VCMPPD(Imm(lessThan), p.reach2, s, near)
		VANDPD(near, counts, counts)
		VANDPD(counts, factor, factor)
		place := p.locate(s, counts, kept(piecesAt))
		for vector, x := range [...]reg.VecVirtual{d[0], d[1], d[2], factorAt: factor, placeAt: place} {
			VMOVUPD(x, kept(vector))
		}
	})

	all, sums := integer("sums"), [4]reg.VecVirtual{zero(), zero(), zero(), zero()}
	left := pass(func(neighbours reg.Register, kept func(int) Mem) {
		p.readRows(kept(piecesAt), outside)
		g := product(kept(factorAt), p.polynomial(load(kept(placeAt))))
		var force vector3
		for axis := range force {
			force[axis] = product(kept(axis), g)
			VADDPD(force[axis], sums[axis], sums[axis])
		}
		VADDPD(g, sums[3], sums[3])
		react(all, neighbours, force)
	})
	for k, sum := range sums {
		total := horizontalSum(sum)
		VADDSD(own(all, k), total, total)
		VMOVSD(total, own(all, k))
	}
	Label(outside)
	Store(left, ReturnIndex(0))
	finish()
}
