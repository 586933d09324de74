// Command generate writes the AVX2 kernels of package kernel, with avo.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	floatBytes  = 8
	vectorBytes = 32
)

func main() {
	ConstraintExpr("!noasm")
	vectorKernels()
	mix()
	matMul()
	matMulTransposed()
	pairForces()
	pairForcesAdjoint()
	pairTangents()
	addSextets()
	neighbourForces()
	logarithm()
	combineQuintics()
	Generate()
}

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func finish() {
	VZEROUPPER()
	RET()
}

// base loads the address of a slice argument.
func base(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

// integer loads an integer or pointer argument.
func integer(name string) reg.Register { return Load(Param(name), GP64()) }

// byteCount loads an argument that counts floats, as bytes.
func byteCount(name string) reg.Register {
	r := integer(name)
	SHLQ(Imm(3), r)
	return r
}

// broadcast loads a float argument into every lane. It reads the stack itself: avo's Load would
// write an SSE instruction, and one among those of AVX stalls some processors.
func broadcast(name string) reg.VecVirtual {
	argument, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	y := YMM()
	VBROADCASTSD(argument.Addr, y)
	return y
}

func load(from Op) reg.VecVirtual {
	y := YMM()
	VMOVUPD(from, y)
	return y
}

func zero() reg.VecVirtual {
	y := YMM()
	VXORPD(y, y, y)
	return y
}

func clone(r reg.Register) reg.GPVirtual {
	c := GP64()
	MOVQ(r, c)
	return c
}

// horizontalSum adds the four lanes of y into the first.
func horizontalSum(y reg.VecVirtual) reg.Register {
	high := XMM()
	VEXTRACTF128(Imm(1), y, high)
	VADDPD(y.AsX(), high, high)
	VHADDPD(high, high, high)
	return high
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

// whileAtLeast repeats body, and takes step from left, while left ≥ step.
func whileAtLeast(left reg.Register, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	CMPQ(left, U32(step))
	JL(LabelRef(done))
	Label(loop)
	body()
	SUBQ(U32(step), left)
	CMPQ(left, U32(step))
	JGE(LabelRef(loop))
	Label(done)
}
