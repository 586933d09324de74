package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

func pairTangents() {
	function("pairTangentsAVX2", "func(dForce, dq []float64, pairs *byte, count, columns int)")
	var layout kernel.Stiffness
	dForce, dq, pairs, count := base("dForce"), base("dq"), integer("pairs"), integer("count")
	rowBytes := byteCount("columns")
	// rows returns a pointer to the first row of one of the pair's particles.
	rows := func(array reg.Register, member uintptr) reg.Register {
		pointer := GP64()
		MOVLQSX(Mem{Base: pairs, Disp: int(member)}, pointer)
		LEAQ(Mem{Base: array, Index: pointer, Scale: floatBytes}, pointer)
		return pointer
	}
	at := func(pointer reg.Register, axis int) Mem {
		if axis == 0 {
			return Mem{Base: pointer}
		}
		return Mem{Base: pointer, Index: rowBytes, Scale: uint8(axis)}
	}
	whileAtLeast(count, 1, func() {
		var k [6]reg.VecVirtual
		for entry := range k {
			k[entry] = YMM()
			VBROADCASTSD(Mem{Base: pairs, Disp: int(unsafe.Offsetof(layout.Matrix)) + entry*floatBytes}, k[entry])
		}
		i, j := unsafe.Offsetof(layout.I), unsafe.Offsetof(layout.J)
		qI, qJ, forceI, forceJ := rows(dq, i), rows(dq, j), rows(dForce, i), rows(dForce, j)
		whileAtLeast(clone(rowBytes), vectorBytes, func() {
			var d vector3
			for axis := range d {
				d[axis] = load(at(qI, axis))
				VSUBPD(at(qJ, axis), d[axis], d[axis])
			}
			for axis, row := range [3]vector3{{k[0], k[3], k[4]}, {k[3], k[1], k[5]}, {k[4], k[5], k[2]}} {
				change, sum, difference := dot(row, d), YMM(), load(at(forceJ, axis))
				VADDPD(at(forceI, axis), change, sum)
				VMOVUPD(sum, at(forceI, axis))
				VSUBPD(change, difference, difference)
				VMOVUPD(difference, at(forceJ, axis))
			}
			for _, pointer := range []reg.Register{qI, qJ, forceI, forceJ} {
				ADDQ(U32(vectorBytes), pointer)
			}
		})
		ADDQ(U32(unsafe.Sizeof(layout)), pairs)
	})
	finish()
}

// addSextets emits the kernel for one row, and for three. A sum must wait for an earlier one that overlaps it,
// and three rows wait at once.
func addSextets() {
	function("addSextetsAVX2", "func(dst []float64, sextets *byte, places []int32, factors []float64, sign float64)")
	addSextetsToRows([]reg.Register{base("dst")}, base("factors"))

	function("addSextetsThriceAVX2", "func(dst []float64, sextets *byte, places []int32, x, y, z []float64, columns int, sign float64)")
	rows, rowBytes := []reg.Register{base("dst"), GP64(), GP64()}, byteCount("columns")
	LEAQ(Mem{Base: rows[0], Index: rowBytes, Scale: 1}, rows[1])
	LEAQ(Mem{Base: rows[0], Index: rowBytes, Scale: 2}, rows[2])
	addSextetsToRows(rows, base("x"), base("y"), base("z"))
}

func addSextetsToRows(rows []reg.Register, factors ...reg.Register) {
	sextets, places, sign := integer("sextets"), base("places"), broadcast("sign")
	whileAtLeast(Load(Param("places").Len(), GP64()), 1, func() {
		place, head, tail := GP64(), product(Mem{Base: sextets}, sign), XMM()
		VMULPD(Mem{Base: sextets, Disp: vectorBytes}, sign.AsX(), tail)
		MOVLQSX(Mem{Base: places}, place)
		for i, row := range rows {
			sum, factor := Mem{Base: row, Index: place, Scale: floatBytes}, YMM()
			VBROADCASTSD(Mem{Base: factors[i]}, factor)
			first, rest := load(sum), XMM()
			VMOVUPD(sum.Offset(vectorBytes), rest)
			VFMADD231PD(head, factor, first)
			VFMADD231PD(tail, factor.AsX(), rest)
			VMOVUPD(first, sum)
			VMOVUPD(rest, sum.Offset(vectorBytes))
			ADDQ(U32(floatBytes), factors[i])
		}
		ADDQ(U32(6*floatBytes), sextets)
		ADDQ(U32(4), places)
	})
	finish()
}
