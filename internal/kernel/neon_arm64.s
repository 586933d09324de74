//go:build !noasm

#include "textflag.h"

// A vector has two numbers, and each loop takes two vectors at a time. The lengths are
// positive multiples of four. In the loops over elements, R0 is dst and R9 counts down.

// Go's assembler lacks these instructions. Their operands are the numbers of registers, the result last.
#define VFADD(n, m, d) WORD $(0x4E60D400 | (m)<<16 | (n)<<5 | (d))
#define VFMUL(n, m, d) WORD $(0x6E60DC00 | (m)<<16 | (n)<<5 | (d))
#define VFDIV(n, m, d) WORD $(0x6E60FC00 | (m)<<16 | (n)<<5 | (d))
#define VFSQRT(n, d) WORD $(0x6EE1F800 | (n)<<5 | (d))
#define ADD_LANES(n, d) WORD $(0x7E70D800 | (n)<<5 | (d))

#define LOAD(from, x, y) VLD1.P 32(from), [x.D2, y.D2]
#define STORE(x, y, to) VST1.P [x.D2, y.D2], 32(to)
#define ZERO(x, y) VEOR x.B16, x.B16, x.B16; VEOR y.B16, y.B16, y.B16
#define REPEAT(count, label) SUB $4, count; CBNZ count, label

// ADD_SCALED adds factor × (a, b) to (x, y).
#define ADD_SCALED(factor, a, b, x, y) VFMLA factor.D2, a.D2, x.D2; VFMLA factor.D2, b.D2, y.D2

// func addSIMD(dst, a, b []float64, alpha, beta float64)
TEXT ·addSIMD(SB), NOSPLIT, $0-88
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R9
	MOVD a_base+24(FP), R1
	MOVD b_base+48(FP), R2
	MOVD alpha+72(FP), R3
	MOVD beta+80(FP), R4
	VDUP R3, V30.D2
	VDUP R4, V31.D2

loop:
	LOAD(R1, V0, V1)
	LOAD(R2, V2, V3)
	VFMUL(0, 30, 0)
	VFMUL(1, 30, 1)
	ADD_SCALED(V31, V2, V3, V0, V1)
	STORE(V0, V1, R0)
	REPEAT(R9, loop)
	RET

// func mulSIMD(dst, a, b []float64)
TEXT ·mulSIMD(SB), NOSPLIT, $0-72
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R9
	MOVD a_base+24(FP), R1
	MOVD b_base+48(FP), R2

loop:
	LOAD(R1, V0, V1)
	LOAD(R2, V2, V3)
	VFMUL(0, 2, 0)
	VFMUL(1, 3, 1)
	STORE(V0, V1, R0)
	REPEAT(R9, loop)
	RET

// func mulAddSIMD(dst, a, b, c []float64, alpha, beta float64)
TEXT ·mulAddSIMD(SB), NOSPLIT, $0-112
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R9
	MOVD a_base+24(FP), R1
	MOVD b_base+48(FP), R2
	MOVD c_base+72(FP), R3
	MOVD alpha+96(FP), R4
	MOVD beta+104(FP), R5
	VDUP R4, V30.D2
	VDUP R5, V31.D2

loop:
	LOAD(R1, V0, V1)
	LOAD(R2, V2, V3)
	LOAD(R3, V4, V5)
	VFMUL(0, 2, 0)
	VFMUL(1, 3, 1)
	VFMUL(4, 31, 4)
	VFMUL(5, 31, 5)
	ADD_SCALED(V30, V0, V1, V4, V5)
	STORE(V4, V5, R0)
	REPEAT(R9, loop)
	RET

// func affineSIMD(dst, a []float64, alpha, beta float64)
TEXT ·affineSIMD(SB), NOSPLIT, $0-64
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R9
	MOVD a_base+24(FP), R1
	MOVD alpha+48(FP), R2
	MOVD beta+56(FP), R3
	VDUP R2, V30.D2
	VDUP R3, V31.D2

loop:
	LOAD(R1, V0, V1)
	VMOV V31.B16, V2.B16
	VMOV V31.B16, V3.B16
	ADD_SCALED(V30, V0, V1, V2, V3)
	STORE(V2, V3, R0)
	REPEAT(R9, loop)
	RET

// func sqrtSIMD(dst, a []float64)
TEXT ·sqrtSIMD(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R9
	MOVD a_base+24(FP), R1

loop:
	LOAD(R1, V0, V1)
	VFSQRT(0, 0)
	VFSQRT(1, 1)
	STORE(V0, V1, R0)
	REPEAT(R9, loop)
	RET

// func inverseSIMD(dst, a []float64)
TEXT ·inverseSIMD(SB), NOSPLIT, $0-48
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R9
	MOVD  a_base+24(FP), R1
	FMOVD $1.0, F31
	VDUP  V31.D[0], V31.D2

loop:
	LOAD(R1, V0, V1)
	VFDIV(31, 0, 0)
	VFDIV(31, 1, 1)
	STORE(V0, V1, R0)
	REPEAT(R9, loop)
	RET

// func fillSIMD(dst []float64, value float64)
TEXT ·fillSIMD(SB), NOSPLIT, $0-32
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R9
	MOVD value+24(FP), R1
	VDUP R1, V0.D2
	VDUP R1, V1.D2

loop:
	STORE(V0, V1, R0)
	REPEAT(R9, loop)
	RET

// func sumSIMD(a []float64) float64
TEXT ·sumSIMD(SB), NOSPLIT, $0-32
	MOVD a_base+0(FP), R1
	MOVD a_len+8(FP), R9
	ZERO(V0, V1)

loop:
	LOAD(R1, V2, V3)
	VFADD(0, 2, 0)
	VFADD(1, 3, 1)
	REPEAT(R9, loop)
	VFADD(0, 1, 0)
	ADD_LANES(0, 0)
	FMOVD F0, ret+24(FP)
	RET

// func kickDriftSIMD(next, q, v, force, kick []float64, dt float64)
TEXT ·kickDriftSIMD(SB), NOSPLIT, $0-128
	MOVD next_base+0(FP), R0
	MOVD next_len+8(FP), R9
	MOVD q_base+24(FP), R1
	MOVD v_base+48(FP), R2
	MOVD force_base+72(FP), R3
	MOVD kick_base+96(FP), R4
	MOVD dt+120(FP), R5
	VDUP R5, V31.D2
	ZERO(V28, V29)

loop:
	LOAD(R1, V0, V1)
	VLD1  (R2), [V2.D2, V3.D2]
	VLD1  (R3), [V4.D2, V5.D2]
	LOAD(R4, V6, V7)
	VFMLA V4.D2, V6.D2, V2.D2
	VFMLA V5.D2, V7.D2, V3.D2
	ADD_SCALED(V31, V2, V3, V0, V1)
	STORE(V2, V3, R2)
	STORE(V0, V1, R0)
	STORE(V28, V29, R3)
	REPEAT(R9, loop)
	RET

// func kickDriftAdjointSIMD(forceBar, vBar, qBar, kick []float64, dt float64)
TEXT ·kickDriftAdjointSIMD(SB), NOSPLIT, $0-104
	MOVD forceBar_base+0(FP), R0
	MOVD forceBar_len+8(FP), R9
	MOVD vBar_base+24(FP), R1
	MOVD qBar_base+48(FP), R2
	MOVD kick_base+72(FP), R3
	MOVD dt+96(FP), R4
	VDUP R4, V31.D2

loop:
	VLD1 (R1), [V0.D2, V1.D2]
	LOAD(R2, V2, V3)
	LOAD(R3, V4, V5)
	ADD_SCALED(V31, V2, V3, V0, V1)
	VFMUL(0, 4, 4)
	VFMUL(1, 5, 5)
	STORE(V0, V1, R1)
	STORE(V4, V5, R0)
	REPEAT(R9, loop)
	RET

// func mixSIMD(dst, b []float64, starts, columns []int32, values []float64, n int)
TEXT ·mixSIMD(SB), NOSPLIT, $0-128
	MOVD dst_base+0(FP), R0
	MOVD starts_base+48(FP), R2
	MOVD starts_len+56(FP), R3
	MOVD columns_base+72(FP), R4
	MOVD values_base+96(FP), R5
	MOVD n+120(FP), R6
	LSL  $3, R6, R7             // the bytes of a row

row:
	SUB   $1, R3
	CBZ   R3, done
	MOVW.P 4(R2), R10       // the row's first entry
	MOVW  (R2), R11         // and the end of its entries
	MOVD  b_base+24(FP), R1
	MOVD  R6, R9

block:
	ZERO(V0, V1)
	MOVD R10, R12
	B    more

entry:
	MOVW  (R4)(R12<<2), R13
	MADD  R13, R1, R7, R13       // R1 + column × R7
	VLD1  (R13), [V2.D2, V3.D2]
	FMOVD (R5)(R12<<3), F4
	VDUP  V4.D[0], V4.D2
	ADD_SCALED(V4, V2, V3, V0, V1)
	ADD   $1, R12

more:
	CMP R11, R12
	BLT entry
	STORE(V0, V1, R0)
	ADD $32, R1
	REPEAT(R9, block)
	B   row

done:
	RET

// In matMulSIMD, R0 and R1 are at the first row of a tile in dst and in A. R10 is the tile's
// first column in bytes, R11 and R12 walk along A and B, and R13 counts the terms down.
#define BEGIN_TILE MOVD R1, R11; ADD R10, R2, R12; MOVD R4, R13
#define ADD_TERM(at, x, y) VLD1R (at), [V18.D2]; ADD_SCALED(V18, V16, V17, x, y)
#define NEXT_TERM(label) ADD R8, R11; ADD R5, R12; SUB $1, R13; CBNZ R13, label
#define STORE_ROW(x, y) VST1 [x.D2, y.D2], (R14); ADD R5, R14
#define NEXT_TILE(label) ADD $32, R10; CMP R6, R10; BLT label

// func matMulSIMD(dst, a, b []float64, m, k, n, columns, rowStep, colStep int)
TEXT ·matMulSIMD(SB), NOSPLIT, $0-120
	MOVD dst_base+0(FP), R0
	MOVD a_base+24(FP), R1
	MOVD b_base+48(FP), R2
	MOVD m+72(FP), R3
	MOVD k+80(FP), R4
	MOVD n+88(FP), R5
	MOVD columns+96(FP), R6
	MOVD rowStep+104(FP), R7
	MOVD colStep+112(FP), R8
	LSL  $3, R5              // these four are in bytes from here on
	LSL  $3, R6
	LSL  $3, R7
	LSL  $3, R8

fourRows:
	CMP  $4, R3
	BLT  oneRow
	MOVD ZR, R10

tile:
	ZERO(V0, V1)
	ZERO(V2, V3)
	ZERO(V4, V5)
	ZERO(V6, V7)
	BEGIN_TILE

term:
	VLD1 (R12), [V16.D2, V17.D2]
	ADD_TERM(R11, V0, V1)
	ADD  R7, R11, R14
	ADD_TERM(R14, V2, V3)
	ADD  R7, R14
	ADD_TERM(R14, V4, V5)
	ADD  R7, R14
	ADD_TERM(R14, V6, V7)
	NEXT_TERM(term)
	ADD  R10, R0, R14
	STORE_ROW(V0, V1)
	STORE_ROW(V2, V3)
	STORE_ROW(V4, V5)
	STORE_ROW(V6, V7)
	NEXT_TILE(tile)
	ADD  R5<<2, R0
	ADD  R7<<2, R1
	SUB  $4, R3
	B    fourRows

oneRow:
	CBZ  R3, done
	MOVD ZR, R10

flatTile:
	ZERO(V0, V1)
	BEGIN_TILE

flatTerm:
	VLD1 (R12), [V16.D2, V17.D2]
	ADD_TERM(R11, V0, V1)
	NEXT_TERM(flatTerm)
	ADD  R10, R0, R14
	STORE_ROW(V0, V1)
	NEXT_TILE(flatTile)
	ADD  R5, R0
	ADD  R7, R1
	SUB  $1, R3
	B    oneRow

done:
	RET

// func matMulTransposedSIMD(dst, a, b []float64, m, k, n, terms int)
TEXT ·matMulTransposedSIMD(SB), NOSPLIT, $0-104
	MOVD dst_base+0(FP), R0
	MOVD a_base+24(FP), R1
	MOVD m+72(FP), R3
	MOVD k+80(FP), R4
	MOVD terms+96(FP), R6

rowOfA:
	CBZ  R3, done
	MOVD b_base+48(FP), R2
	MOVD n+88(FP), R5

rowOfB:
	CBZ  R5, nextRow
	ZERO(V0, V1)
	MOVD R1, R11
	MOVD R2, R12
	MOVD R6, R9

term:
	LOAD(R11, V2, V3)
	LOAD(R12, V4, V5)
	VFMLA   V2.D2, V4.D2, V0.D2
	VFMLA   V3.D2, V5.D2, V1.D2
	REPEAT(R9, term)
	VFADD(0, 1, 0)
	ADD_LANES(0, 0)
	FMOVD.P F0, 8(R0)
	ADD     R4<<3, R2
	SUB     $1, R5
	B       rowOfB

nextRow:
	ADD R4<<3, R1
	SUB $1, R3
	B   rowOfA

done:
	RET
