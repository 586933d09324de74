package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

const lessOrEqual, roundDown = 2, 9

var pieceBytes = floatConstant("pieceBytes", 6*floatBytes)

func floatConstant(name string, x float64) Mem { return vectorConstant(name, math.Float64bits(x)) }

// Taylor's series of 2 atanh(s)/s − 2 has the coefficients 2/3, 2/5 and so on, in s². Ten reach round-off.
var atanhSeries = func() (terms [10]Mem) {
	for k := range terms {
		terms[k] = floatConstant(fmt.Sprint("atanh", k), 2/float64(2*k+3))
	}
	return terms
}()

var (
	leastNormal, infinity = floatConstant("leastNormal", 0x1p-1022), floatConstant("infinity", math.Inf(1))
	rootOfHalf            = floatConstant("rootOfHalf", math.Sqrt2/2)
	toNextOctave          = vectorConstant("toNextOctave", math.Float64bits(1)-math.Float64bits(math.Sqrt2/2))
	// A whole number in the low bits of 2⁵² adds itself to that.
	twoTo52, exponentOffset = floatConstant("twoTo52", 0x1p52), floatConstant("exponentOffset", 0x1p52+1023)
	two, lnTwo              = floatConstant("two", 2), floatConstant("lnTwo", math.Ln2)
)

// mapVectors stores a function of each vector of the source in dst, while at least one is left. The function may jump to stop.
func mapVectors(source, left reg.Register, f func(x reg.VecVirtual, stop LabelRef) reg.VecVirtual) {
	dst, stop := base("dst"), newLabel("stop")
	whileAtLeast(left, kernel.Lanes, func() {
		VMOVUPD(f(load(Mem{Base: source}), LabelRef(stop)), Mem{Base: dst})
		ADDQ(U32(vectorBytes), dst)
		ADDQ(U32(vectorBytes), source)
	})
	Label(stop)
}

func lengthOfDst() reg.Register { return Load(Param("dst").Len(), GP64()) }

// stopUnlessWithin jumps unless low ≤ x < high in all lanes.
func stopUnlessWithin(x, low reg.VecVirtual, high Op, stop LabelRef) {
	above, below, lanes := YMM(), YMM(), GP32()
	VCMPPD(Imm(lessOrEqual), x, low, above)
	VCMPPD(Imm(lessThan), high, x, below)
	VANDPD(above, below, below)
	VMOVMSKPD(below, lanes)
	CMPL(lanes, Imm(1<<kernel.Lanes-1))
	JNE(stop)
}

// logarithm writes x as 2ᵏ (1 + f), with 1 + f between √½ and √2. Then ln(1 + f) = 2 atanh(s) for s = f/(2 + f).
func logarithm() {
	function("logAVX2", "func(dst, a []float64) int")
	left := lengthOfDst()
	mapVectors(base("a"), left, func(x reg.VecVirtual, stop LabelRef) reg.VecVirtual {
		stopUnlessWithin(x, load(leastNormal), infinity, stop)
		k, f, s := YMM(), YMM(), YMM()
		VPADDQ(toNextOctave, x, x)
		VPSRLQ(Imm(52), x, k)
		VORPD(twoTo52, k, k)
		VSUBPD(exponentOffset, k, k)
		VANDPD(mantissaMask, x, f)
		VPADDQ(rootOfHalf, f, f)
		VSUBPD(oneBits, f, f)
		VADDPD(two, f, s)
		VDIVPD(s, f, s)
		square, series := product(s, s), load(atanhSeries[len(atanhSeries)-1])
		for term := len(atanhSeries) - 2; term >= 0; term-- {
			VFMADD213PD(atanhSeries[term], square, series)
		}
		VFMSUB213PD(f, square, series) // since 2s = f − sf, the result is f + s (s² series − f) + k ln 2
		VFMADD231PD(series, s, f)
		VFMADD231PD(lnTwo, k, f)
		return f
	})
	Store(left, ReturnIndex(0))
	finish()
}

// combineQuintics makes two passes, since a single one would stall on its long chain of dependent results.
// The first leaves each t in dst, and the offset of its piece on the stack.
func combineQuintics() {
	TEXT("combineQuinticsAVX2", 0, "func(dst, x []float64, pieces *byte, origin, scale, end, alpha, beta float64) int")
	Pragma("noescape")
	offsets, at, left := AllocLocal(kernel.MaxQuintics*indexBytes), GP64(), lengthOfDst()
	origin, scale, end, zeros := broadcast("origin"), broadcast("scale"), broadcast("end"), zero()
	LEAQ(offsets, at)
	mapVectors(base("x"), left, func(t reg.VecVirtual, stop LabelRef) reg.VecVirtual {
		VSUBPD(origin, t, t)
		VMULPD(scale, t, t)
		stopUnlessWithin(t, zeros, end, stop)
		whole, numbers := YMM(), XMM()
		VROUNDPD(Imm(roundDown), t, whole)
		VCVTTPD2DQY(product(pieceBytes, whole), numbers)
		VMOVDQU(numbers, Mem{Base: at})
		ADDQ(U32(kernel.Lanes*indexBytes), at)
		VSUBPD(whole, t, t)
		return t
	})
	Store(left, ReturnIndex(0))

	pieces, located, alpha, beta := integer("pieces"), lengthOfDst(), broadcast("alpha"), broadcast("beta")
	SUBQ(left, located)
	LEAQ(offsets, at)
	mapVectors(base("dst"), located, func(t reg.VecVirtual, _ LabelRef) reg.VecVirtual {
		var rows [kernel.Lanes]Mem
		for lane := range rows {
			rows[lane] = Mem{Base: pieces, Index: GP64(), Scale: 1}
			MOVLQSX(Mem{Base: at, Disp: lane * indexBytes}, rows[lane].Index)
		}
		ADDQ(U32(kernel.Lanes*indexBytes), at)
		var c [6]reg.VecVirtual
		for power := 0; power < len(c); power += 2 {
			c[power], c[power+1] = gatherTwo(func(lane int) Mem { return rows[lane].Offset(power * floatBytes) })
		}
		value, slope := c[4], c[5] // by Horner's scheme
		VFMADD231PD(slope, t, value)
		for power := 3; power >= 0; power-- {
			VFMADD213PD(value, t, slope)
			VFMADD213PD(c[power], t, value)
		}
		VMULPD(alpha, value, value)
		VFMADD231PD(beta, slope, value)
		return value
	})
	finish()
}
