package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// forEachVector emits body for every vector of the named slices, the first of
// which gives the length. Body gets one address for each slice.
func forEachVector(names []string, body func(at []Mem)) {
	pointers := make([]reg.Register, len(names))
	for i, name := range names {
		pointers[i] = base(name)
	}
	left, offset := Load(Param(names[0]).Len(), GP64()), GP64()
	XORQ(offset, offset)
	for _, unroll := range []int{4, 1} {
		whileAtLeast(left, 4*unroll, func() {
			for u := range unroll {
				at := make([]Mem, len(names))
				for i, pointer := range pointers {
					at[i] = Mem{Base: pointer, Index: offset, Scale: 1, Disp: u * vectorBytes}
				}
				body(at)
			}
			ADDQ(U32(unroll*vectorBytes), offset)
		})
	}
}

func vectorKernels() {
	function("addSIMD", "func(dst, a, b []float64, alpha, beta float64)")
	alpha, beta := broadcast("alpha"), broadcast("beta")
	forEachVector([]string{"dst", "a", "b"}, func(at []Mem) {
		y := YMM()
		VMULPD(at[2], beta, y)
		VFMADD231PD(at[1], alpha, y)
		VMOVUPD(y, at[0])
	})
	finish()

	function("mulSIMD", "func(dst, a, b []float64)")
	forEachVector([]string{"dst", "a", "b"}, func(at []Mem) { VMOVUPD(product(at[2], load(at[1])), at[0]) })
	finish()

	function("mulAddSIMD", "func(dst, a, b, c []float64, alpha, beta float64)")
	alpha, beta = broadcast("alpha"), broadcast("beta")
	forEachVector([]string{"dst", "a", "b", "c"}, func(at []Mem) {
		product, y := load(at[1]), YMM()
		VMULPD(at[2], product, product)
		VMULPD(at[3], beta, y)
		VFMADD231PD(product, alpha, y)
		VMOVUPD(y, at[0])
	})
	finish()

	function("affineSIMD", "func(dst, a []float64, alpha, beta float64)")
	alpha, beta = broadcast("alpha"), broadcast("beta")
	unary(func(y reg.VecVirtual) { VFMADD213PD(beta, alpha, y) })

	function("sqrtSIMD", "func(dst, a []float64)")
	unary(func(y reg.VecVirtual) { VSQRTPD(y, y) })

	function("inverseSIMD", "func(dst, a []float64)")
	one := YMM()
	VBROADCASTSD(ConstData("one", F64(1)), one)
	unary(func(y reg.VecVirtual) { VDIVPD(y, one, y) })

	function("fillSIMD", "func(dst []float64, value float64)")
	value := broadcast("value")
	forEachVector([]string{"dst"}, func(at []Mem) { VMOVUPD(value, at[0]) })
	finish()

	function("sumSIMD", "func(a []float64) float64")
	sum := zero()
	forEachVector([]string{"a"}, func(at []Mem) { VADDPD(at[0], sum, sum) })
	total := horizontalSum(sum)
	VZEROUPPER() // Store writes an SSE instruction
	Store(total, ReturnIndex(0))
	RET()

	function("kickDriftSIMD", "func(next, q, v, force, kick []float64, dt float64)")
	dt, zeros := broadcast("dt"), zero()
	forEachVector([]string{"next", "q", "v", "force", "kick"}, func(at []Mem) {
		y := load(at[2])
		VFMADD231PD(at[4], load(at[3]), y)
		VMOVUPD(y, at[2])
		VFMADD213PD(at[1], dt, y)
		VMOVUPD(y, at[0])
		VMOVUPD(zeros, at[3])
	})
	finish()

	function("kickDriftAdjointSIMD", "func(forceBar, vBar, qBar, kick []float64, dt float64)")
	dt = broadcast("dt")
	forEachVector([]string{"forceBar", "vBar", "qBar", "kick"}, func(at []Mem) {
		y := load(at[1])
		VFMADD231PD(at[2], dt, y)
		VMOVUPD(y, at[1])
		VMULPD(at[3], y, y)
		VMOVUPD(y, at[0])
	})
	finish()
}

// unary finishes a function of dst and a that applies transform in place.
func unary(transform func(y reg.VecVirtual)) {
	forEachVector([]string{"dst", "a"}, func(at []Mem) {
		y := load(at[1])
		transform(y)
		VMOVUPD(y, at[0])
	})
	finish()
}
