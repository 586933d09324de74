package lanes

import "encoding/binary"

// This file encodes the few x86-64 instructions that native code has, as in volume 2 of Intel's
// Software Developer's Manual. An assembler such as avo writes text for the Go toolchain, and so
// cannot serve a program that is running.

// An extension is a set of vector instructions. The zero value has none.
type extension struct{ lanes, registers int }

var avx2, avx512 = extension{4, 16}, extension{8, 32}

// A register is one of an extension's.
type register int

// An operand is a register, or memory.
type operand struct {
	register register
	base     base
	offset   int32 // in floats
}

// A base is the general register that an address is relative to.
type base byte

const (
	inRegister  base = 0
	fromLane    base = 6 // SI: the machine's memory, moved on to the present lane
	fromMachine base = 7 // DI: the machine's memory
)

// An instruction is an opcode with its map.
type instruction struct{ table, code byte }

var (
	vLoad  = instruction{1, 0x10} // VMOVUPD
	vStore = instruction{1, 0x11}
	vSqrt  = instruction{1, 0x51}
	vAdd   = instruction{1, 0x58}
	vMul   = instruction{1, 0x59}
	vSub   = instruction{1, 0x5C}
	vDiv   = instruction{1, 0x5E}
)

// The two orders of a fused multiply-add, on the operands (x, y, z).
const (
	intoFactor = 0xA8 // x = y·x + z, as in VFMADD213PD
	intoAddend = 0xB8 // x = y·z + x, as in VFMADD231PD
)

// vMulAdd returns the multiply-add of the given order, with signs on the product and the addend.
func vMulAdd(order byte, productSign, addendSign float64) instruction {
	if addendSign < 0 {
		order += 2
	}
	if productSign < 0 {
		order += 4
	}
	return instruction{2, order}
}

type assembler struct {
	extension
	code []byte
}

// emit writes an instruction on packed doubles. One with only two operands takes 0 for y.
func (a *assembler) emit(in instruction, x, y register, z operand) {
	prefix := vex
	if a.extension == avx512 {
		prefix = evex
	}
	a.code = append(append(a.code, prefix(in, x, y, z.register)...), in.code)
	if z.base == inRegister {
		a.code = append(a.code, 0b11<<6|byte(x&7)<<3|byte(z.register&7))
		return
	}
	a.code = append(a.code, 0b10<<6|byte(x&7)<<3|byte(z.base))
	a.code = binary.LittleEndian.AppendUint32(a.code, uint32(8*z.offset))
}

// vex returns the prefix of AVX2. It has the fourth bits of x and z, and y, all inverted.
func vex(in instruction, x, y, z register) []byte {
	const short, long, doubles256 = 0xC5, 0xC4, 0b101
	highBits := ^(byte(x>>3)<<7 | byte(z>>3)<<5)
	last := byte(^y&15)<<3 | doubles256
	if in.table == 1 && z < 8 {
		return []byte{short, highBits&0x80 | last}
	}
	wide := in.table >> 1 << 7
	return []byte{long, highBits&0xE0 | in.table, wide | last}
}

// evex returns the prefix of AVX-512, which also has the registers' fifth bits.
func evex(in instruction, x, y, z register) []byte {
	const escape, doubles, length512 = 0x62, 0b1000_0101, 0b0100_0000
	highBits := ^(byte(x>>3&1)<<7 | byte(z>>4)<<6 | byte(z>>3&1)<<5 | byte(x>>4)<<4)
	return []byte{escape, highBits&0xF0 | in.table, doubles | byte(^y&15)<<3, length512 | byte(^y>>4&1)<<3}
}

// loopTo moves on by one vector, and jumps back while CX counts any more lanes. Then it returns.
func (a *assembler) loopTo(start int) {
	a.code = append(a.code, 0x48, 0x83, 0xC6, byte(8*a.lanes)) // ADDQ to SI
	a.code = append(a.code, 0x48, 0x83, 0xE9, byte(a.lanes))   // SUBQ from CX
	a.code = append(a.code, 0x0F, 0x8F)                        // JG
	a.code = binary.LittleEndian.AppendUint32(a.code, uint32(start-len(a.code)-4))
	a.code = append(a.code, 0xC5, 0xF8, 0x77) // VZEROUPPER
	a.code = append(a.code, 0xC3)             // RET
}
