package main

import (
	"math"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// Only the layout of these is used.
var (
	pair  kernel.Pair
	field kernel.Field
)

var (
	mantissaMask = vectorConstant("mantissaMask", 1<<52-1)
	oneBits      = vectorConstant("oneBits", math.Float64bits(1))
	threeHalves  = vectorConstant("threeHalves", math.Float64bits(1.5))
)

func vectorConstant(name string, bits uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for lane := range kernel.Lanes {
		DATA(lane*floatBytes, U64(bits))
	}
	return m
}

type vector3 [3]reg.VecVirtual

// A pairLoop emits what the force kernel and its adjoint share. Its Mem fields
// are broadcast constants on the stack.
type pairLoop struct {
	q, tables, field    reg.Register
	pairs               reg.Register // nil in a loop over one particle's neighbours
	reach2, shift, lift Mem
	first, slopeBits    Mem
	i, j                reg.GPVirtual
	rows                [kernel.Lanes]reg.GPVirtual // each lane's piece, as a byte offset
}

func newPairLoop(q, pairs reg.Register) *pairLoop {
	p := &pairLoop{q: q, tables: base("tables"), pairs: pairs, field: integer("field")}
	spill := func(r reg.Register) Mem {
		local, x, y := AllocLocal(vectorBytes), XMM(), YMM()
		VMOVQ(r, x)
		VPBROADCASTQ(x, y)
		VMOVUPD(y, local)
		return local
	}
	read := func(offset uintptr) reg.Register {
		r := GP64()
		MOVQ(p.member(offset), r)
		return r
	}
	p.reach2, p.first = spill(read(unsafe.Offsetof(field.Reach2))), spill(read(unsafe.Offsetof(field.First)))
	shift := read(unsafe.Offsetof(field.Shift))
	p.shift = spill(shift)
	NEGQ(shift)
	ADDQ(Imm(52), shift)
	p.lift = spill(shift)
	ADDQ(U32(2046+1), shift) // the extra 1 doubles the slope, for ds = 2 d·dd
	SHLQ(Imm(52), shift)
	p.slopeBits = spill(shift)
	return p
}

func (p *pairLoop) member(offset uintptr) Mem { return Mem{Base: p.field, Disp: int(offset)} }

func (p *pairLoop) scalar(at Mem) reg.VecVirtual {
	y := YMM()
	VBROADCASTSD(at, y)
	return y
}

func slot(array, offset reg.Register, axis int) Mem {
	return Mem{Base: array, Index: offset, Scale: floatBytes, Disp: axis * vectorBytes}
}

// difference returns array[i] − array[j].
func (p *pairLoop) difference(array reg.Register) (d vector3) {
	for axis := range d {
		d[axis] = load(slot(array, p.i, axis))
		VSUBPD(slot(array, p.j, axis), d[axis], d[axis])
	}
	return d
}

// exchange adds d to array[i] and takes it from array[j].
func (p *pairLoop) exchange(array reg.Register, d vector3) {
	for axis, x := range d {
		y := YMM()
		VADDPD(slot(array, p.i, axis), x, y)
		VMOVUPD(y, slot(array, p.i, axis))
		y = load(slot(array, p.j, axis))
		VSUBPD(x, y, y)
		VMOVUPD(y, slot(array, p.j, axis))
	}
}

func dot(a, b vector3) reg.VecVirtual {
	y := YMM()
	VMULPD(a[0], b[0], y)
	VFMADD231PD(a[1], b[1], y)
	VFMADD231PD(a[2], b[2], y)
	return y
}

// separation returns the pair's shortest displacement, its square capped at the
// cutoff, and the coupling, which is zero in lanes past the cutoff.
func (p *pairLoop) separation() (d vector3, s, coupling reg.VecVirtual) {
	p.i, p.j = GP64(), GP64()
	MOVLQSX(Mem{Base: p.pairs, Disp: int(unsafe.Offsetof(pair.I))}, p.i)
	MOVLQSX(Mem{Base: p.pairs, Disp: int(unsafe.Offsetof(pair.J))}, p.j)
	d = p.difference(p.q)
	p.minimumImage(d)
	s, coupling = dot(d, d), YMM()
	VCMPPD(Imm(lessThan), p.reach2, s, coupling)
	VANDPD(p.scalar(Mem{Base: p.pairs, Disp: int(unsafe.Offsetof(pair.Coupling))}), coupling, coupling)
	VMINPD(s, load(p.reach2), s) // in this order a NaN stays one
	return d, s, coupling
}

// The predicates of VCMPPD.
const lessThan, notEqual = 1, 4

func (p *pairLoop) minimumImage(d vector3) {
	open := newLabel("open")
	CMPB(p.member(unsafe.Offsetof(field.Periodic)), Imm(0))
	JE(LabelRef(open))
	row := func(matrix uintptr, a int) (v vector3) {
		for axis := range v {
			v[axis] = p.scalar(p.member(matrix).Offset((3*a + axis) * floatBytes))
		}
		return v
	}
	var cells vector3
	for a := range cells {
		cells[a] = dot(row(unsafe.Offsetof(field.Dual), a), d)
		VROUNDPD(Imm(8), cells[a], cells[a])
	}
	for a := range cells {
		for axis, edge := range row(unsafe.Offsetof(field.Cell), a) {
			VFNMADD231PD(edge, cells[a], d[axis])
		}
	}
	Label(open)
}

// locate stores the numbers of the pieces that hold s, and returns t. Lanes that a mask leaves
// out get the first piece.
func (p *pairLoop) locate(s, mask reg.VecVirtual, numbers Mem) reg.VecVirtual {
	pieces, t := YMM(), YMM()
	VPSRLVQ(p.shift, s, pieces)
	VPSUBQ(p.first, pieces, pieces)
	if mask != nil {
		VPAND(mask, pieces, pieces)
	}
	VMOVDQU(pieces, numbers)
	VPSLLVQ(p.lift, s, t)
	VPAND(mantissaMask, t, t)
	VPOR(oneBits, t, t)
	VSUBPD(threeHalves, t, t)
	return t
}

// readRows fills p.rows from the numbers of pieces. Unless outside is empty, it jumps there for
// a piece that the table lacks.
func (p *pairLoop) readRows(numbers Mem, outside string) {
	for lane := range p.rows {
		p.rows[lane] = GP64()
		MOVQ(numbers.Offset(lane*floatBytes), p.rows[lane])
		if outside != "" {
			CMPQ(p.rows[lane], p.member(unsafe.Offsetof(field.Count)))
			JAE(LabelRef(outside))
		}
		SHLQ(Imm(6), p.rows[lane]) // Terms floats
	}
}

// locatePair points p.rows at the pieces that hold s in the present pair's table, and returns t.
func (p *pairLoop) locatePair(s reg.VecVirtual, outside string) reg.VecVirtual {
	numbers, table := AllocLocal(vectorBytes), GP64()
	t := p.locate(s, nil, numbers)
	p.readRows(numbers, outside)
	MOVQ(Mem{Base: p.pairs, Disp: int(unsafe.Offsetof(pair.Table))}, table)
	SHLQ(Imm(3), table)
	for _, row := range p.rows {
		ADDQ(table, row)
	}
	return t
}

func (p *pairLoop) term(array reg.Register, lane, k int) Mem {
	return Mem{Base: array, Index: p.rows[lane], Scale: 1, Disp: k * floatBytes}
}

// coefficients gathers terms k and k+1 of every lane's piece.
func (p *pairLoop) coefficients(k int) (even, odd reg.VecVirtual) {
	return gatherTwo(func(lane int) Mem { return p.term(p.tables, lane, k) })
}

// gatherTwo loads two consecutive floats for each lane.
func gatherTwo(at func(lane int) Mem) (even, odd reg.VecVirtual) {
	var halves [2]reg.VecVirtual
	for lane := range halves {
		halves[lane] = YMM()
		VBROADCASTF128(at(lane), halves[lane])
		VINSERTF128(Imm(1), at(lane+2), halves[lane], halves[lane])
	}
	even, odd = YMM(), YMM()
	VUNPCKLPD(halves[1], halves[0], even)
	VUNPCKHPD(halves[1], halves[0], odd)
	return even, odd
}

func (p *pairLoop) next() { ADDQ(U32(unsafe.Sizeof(pair)), p.pairs) }

func product(a, b Op) reg.VecVirtual {
	y := YMM()
	VMULPD(a, b, y)
	return y
}

// polynomial evaluates each lane's piece by Estrin's scheme, which has half the latency of Horner's.
func (p *pairLoop) polynomial(t reg.VecVirtual) reg.VecVirtual {
	var linear [kernel.Terms / 2]reg.VecVirtual
	for k := range linear {
		even, odd := p.coefficients(2 * k)
		VFMADD231PD(odd, t, even)
		linear[k] = even
	}
	t2, g := product(t, t), linear[0]
	VFMADD231PD(linear[1], t2, g)
	VFMADD231PD(linear[3], t2, linear[2])
	VFMADD231PD(linear[2], product(t2, t2), g)
	return g
}

func pairForces() {
	function("pairForcesAVX2", "func(force, q, tables []float64, pairs *byte, count int, field *byte) int")
	p := newPairLoop(base("q"), integer("pairs"))
	force, left := base("force"), integer("count")
	outside := newLabel("outside")
	whileAtLeast(left, 1, func() {
		d, s, coupling := p.separation()
		g := p.polynomial(p.locatePair(s, outside))
		for axis := range d {
			d[axis] = product(product(d[axis], coupling), g)
		}
		p.exchange(force, d)
		p.next()
	})
	Label(outside)
	done := integer("count")
	SUBQ(left, done)
	Store(done, ReturnIndex(0))
	finish()
}

func pairForcesAdjoint() {
	const signature = "func(qBar, tablesBar, forceBar, q, tables []float64, pairs *byte, count int, field *byte)"
	function("pairForcesAdjointAVX2", signature)
	p, left := newPairLoop(base("q"), integer("pairs")), integer("count")
	whileAtLeast(left, 1, func() {
		d, s, coupling := p.separation()
		t := p.locatePair(s, "")
		second, g := p.coefficients(kernel.Terms - 2)
		dg := load(g)
		VFMADD213PD(second, t, g)
		for k := kernel.Terms - 4; k >= 0; k -= 2 {
			even, odd := p.coefficients(k)
			for _, c := range []reg.VecVirtual{odd, even} {
				VFMADD213PD(g, t, dg)
				VFMADD213PD(c, t, g)
			}
		}
		slope, exponent := load(p.slopeBits), load(mantissaMask)
		VPANDN(s, exponent, exponent)
		VPSUBQ(exponent, slope, slope)

		pull := p.difference(base("forceBar"))
		for axis := range pull {
			pull[axis] = product(pull[axis], coupling)
		}
		gBar := dot(pull, d)
		radial := product(product(slope, gBar), dg)
		for axis := range pull {
			pull[axis] = product(pull[axis], g)
			VFMADD231PD(radial, d[axis], pull[axis])
		}
		p.exchange(base("qBar"), pull)
		p.scatter(base("tablesBar"), gBar, t)
		p.next()
	})
	finish()
}

// scatter adds weight × (1, t, t², ...) to each lane's piece.
func (p *pairLoop) scatter(tablesBar reg.Register, weight, t reg.VecVirtual) {
	t2 := product(t, t)
	t4 := product(t2, t2)
	second := product(weight, t)
	powers := [4]reg.VecVirtual{weight, second, product(weight, t2), product(second, t2)}
	var mixed [4]reg.VecVirtual // lanes 0 and 2, then 1 and 3, of two powers each
	for i := range mixed {
		mixed[i] = YMM()
		unpack := [2]func(...Op){VUNPCKLPD, VUNPCKHPD}[i%2]
		unpack(powers[i/2*2+1], powers[i/2*2], mixed[i])
	}
	for lane := range kernel.Lanes {
		low, high := YMM(), YMM()
		VPERM2F128(Imm([2]uint64{0x20, 0x31}[lane/2]), mixed[2+lane%2], mixed[lane%2], low)
		VPERMPD(Imm(uint64(lane)*0b01010101), t4, high)
		VFMADD213PD(p.term(tablesBar, lane, 4), low, high)
		VMOVUPD(high, p.term(tablesBar, lane, 4))
		VADDPD(p.term(tablesBar, lane, 0), low, low)
		VMOVUPD(low, p.term(tablesBar, lane, 0))
	}
}
