package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// mix emits the sparse product, for rows that are whole vectors.
func mix() {
	function("mixSIMD", "func(dst, b []float64, starts, columns []int32, values []float64, n int)")
	dst, starts, columns, values := base("dst"), base("starts"), base("columns"), base("values")
	rowBytes, rows := byteCount("n"), Load(Param("starts").Len(), GP64())
	DECQ(rows)
	whileAtLeast(rows, 1, func() {
		b, left := base("b"), integer("n")
		for _, width := range []int{8, 2, 1} {
			whileAtLeast(left, 4*width, func() {
				sums := zeros(1, width)[0]
				entry, entries := GP64(), GP64()
				MOVLQSX(Mem{Base: starts}, entry)
				MOVLQSX(Mem{Base: starts, Disp: 4}, entries)
				SUBQ(entry, entries)
				whileAtLeast(entries, 1, func() {
					row, value := GP64(), YMM()
					MOVLQSX(Mem{Base: columns, Index: entry, Scale: 4}, row)
					IMULQ(rowBytes, row)
					VBROADCASTSD(Mem{Base: values, Index: entry, Scale: floatBytes}, value)
					for w, sum := range sums {
						VFMADD231PD(Mem{Base: b, Index: row, Scale: 1, Disp: w * vectorBytes}, value, sum)
					}
					INCQ(entry)
				})
				storeRow(sums, dst)
				ADDQ(U32(width*vectorBytes), dst)
				ADDQ(U32(width*vectorBytes), b)
			})
		}
		ADDQ(Imm(4), starts)
	})
	finish()
}

func zeros(rows, columns int) [][]reg.VecVirtual {
	block := make([][]reg.VecVirtual, rows)
	for i := range block {
		for range columns {
			block[i] = append(block[i], zero())
		}
	}
	return block
}

func storeRow(vectors []reg.VecVirtual, at reg.Register) {
	for w, y := range vectors {
		VMOVUPD(y, Mem{Base: at, Disp: w * vectorBytes})
	}
}

// strided addresses up to five rows, step bytes apart, from one pointer.
type strided struct{ step, triple reg.Register }

func newStrided(step reg.Register) strided {
	triple := GP64()
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, triple)
	return strided{step, triple}
}

func (s strided) row(first reg.Register, i int) Mem {
	switch i {
	case 0:
		return Mem{Base: first}
	case 3:
		return Mem{Base: first, Index: s.triple, Scale: 1}
	}
	return Mem{Base: first, Index: s.step, Scale: uint8(i)}
}

// advance adds rows × step to pointer.
func advance(pointer, step reg.Register, rows int) {
	for range rows {
		ADDQ(step, pointer)
	}
}

// matMul emits the product for the first columns of dst, in register blocks of
// up to five rows by two vectors.
func matMul() {
	function("matMulSIMD", "func(dst, a, b []float64, m, k, n, columns, rowStep, colStep int)")
	dst, a, rowsLeft := base("dst"), base("a"), integer("m")
	rowBytes, colStep, aRows := byteCount("n"), byteCount("colStep"), newStrided(byteCount("rowStep"))
	for _, height := range []int{5, 4, 2, 1} {
		whileAtLeast(rowsLeft, height, func() {
			left, offset := integer("columns"), GP64()
			XORQ(offset, offset)
			for _, width := range []int{2, 1} {
				whileAtLeast(left, 4*width, func() {
					sums := zeros(height, width)
					factors, b, terms := clone(a), base("b"), integer("k")
					ADDQ(offset, b)
					whileAtLeast(terms, 1, func() {
						row := make([]reg.VecVirtual, width)
						for w := range row {
							row[w] = load(Mem{Base: b, Disp: w * vectorBytes})
						}
						for i := range sums {
							factor := YMM()
							VBROADCASTSD(aRows.row(factors, i), factor)
							for w := range row {
								VFMADD231PD(row[w], factor, sums[i][w])
							}
						}
						ADDQ(colStep, factors)
						ADDQ(rowBytes, b)
					})
					out := clone(dst)
					ADDQ(offset, out)
					for _, row := range sums {
						storeRow(row, out)
						ADDQ(rowBytes, out)
					}
					ADDQ(U32(width*vectorBytes), offset)
				})
			}
			advance(a, aRows.step, height)
			advance(dst, rowBytes, height)
		})
	}
	finish()
}

// matMulTransposed emits the dot products over the first terms of each row, in
// register blocks of up to two by four.
func matMulTransposed() {
	function("matMulTransposedSIMD", "func(dst, a, b []float64, m, k, n, terms int)")
	dst, a, rowsLeft := base("dst"), base("a"), integer("m")
	rows, dstBytes := newStrided(byteCount("k")), byteCount("n")
	for _, height := range []int{2, 1} {
		whileAtLeast(rowsLeft, height, func() {
			b, left := base("b"), integer("n")
			for _, width := range []int{4, 2, 1} {
				whileAtLeast(left, width, func() {
					sums := zeros(height, width)
					x, y, terms := clone(a), clone(b), integer("terms")
					whileAtLeast(terms, 4, func() {
						column := make([]reg.VecVirtual, height)
						for i := range column {
							column[i] = load(rows.row(x, i))
						}
						for j := range width {
							other := load(rows.row(y, j))
							for i := range column {
								VFMADD231PD(column[i], other, sums[i][j])
							}
						}
						ADDQ(U32(vectorBytes), x)
						ADDQ(U32(vectorBytes), y)
					})
					for i, row := range sums {
						storeSums(row, strided{step: dstBytes}.row(dst, i))
					}
					ADDQ(U32(width*floatBytes), dst)
					advance(b, rows.step, width)
				})
			}
			advance(a, rows.step, height)
			advance(dst, dstBytes, height-1)
		})
	}
	finish()
}

// storeSums stores the sum of each vector's lanes, side by side.
func storeSums(vectors []reg.VecVirtual, at Mem) {
	if len(vectors) < 4 {
		for j, y := range vectors {
			VMOVSD(horizontalSum(y), at.Offset(j*floatBytes))
		}
		return
	}
	low, high, crossed := vectors[0], vectors[2], YMM()
	VHADDPD(vectors[1], low, low)
	VHADDPD(vectors[3], high, high)
	VPERM2F128(Imm(0x21), high, low, crossed)
	VBLENDPD(Imm(0b1100), high, low, low)
	VADDPD(crossed, low, low)
	VMOVUPD(low, at)
}
