package kernel

import (
	"math"
	"unsafe"
)

// HasAVX2 reports whether the processor has AVX2 and FMA, and the build allows them.
func HasAVX2() bool { return useAVX2 }

// bulk returns how many of n leading elements the assembly handles.
func bulk(n int) int {
	if useSIMD {
		return n &^ 3
	}
	return 0
}

// four returns the elements from i on. Plain loops take so many at once, which nearly halves their time.
func four(x []float64, i int) *[4]float64 { return (*[4]float64)(x[i : i+4]) }

// Add sets dst to αa + βb.
func Add(dst []float64, alpha float64, a []float64, beta float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := bulk(len(dst))
	if n > 0 {
		addSIMD(dst[:n], a, b, alpha, beta)
	}
	for ; n+4 <= len(dst); n += 4 {
		d, x, y := four(dst, n), four(a, n), four(b, n)
		d[0], d[1], d[2], d[3] = alpha*x[0]+beta*y[0], alpha*x[1]+beta*y[1], alpha*x[2]+beta*y[2], alpha*x[3]+beta*y[3]
	}
	for i := n; i < len(dst); i++ {
		dst[i] = alpha*a[i] + beta*b[i]
	}
}

// Mul sets dst to a ⊙ b.
func Mul(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := bulk(len(dst))
	if n > 0 {
		mulSIMD(dst[:n], a, b)
	}
	for ; n+4 <= len(dst); n += 4 {
		d, x, y := four(dst, n), four(a, n), four(b, n)
		d[0], d[1], d[2], d[3] = x[0]*y[0], x[1]*y[1], x[2]*y[2], x[3]*y[3]
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// MulAdd sets dst to α a ⊙ b + βc.
func MulAdd(dst []float64, alpha float64, a, b []float64, beta float64, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	n := bulk(len(dst))
	if n > 0 {
		mulAddSIMD(dst[:n], a, b, c, alpha, beta)
	}
	for ; n+4 <= len(dst) && alpha == 1 && beta == 1; n += 4 {
		d, x, y, z := four(dst, n), four(a, n), four(b, n), four(c, n)
		d[0], d[1], d[2], d[3] = x[0]*y[0]+z[0], x[1]*y[1]+z[1], x[2]*y[2]+z[2], x[3]*y[3]+z[3]
	}
	for i := n; i < len(dst); i++ {
		dst[i] = alpha*(a[i]*b[i]) + beta*c[i]
	}
}

// Affine sets dst to αa + β.
func Affine(dst []float64, alpha float64, a []float64, beta float64) {
	a = a[:len(dst)]
	n := bulk(len(dst))
	if n > 0 {
		affineSIMD(dst[:n], a, alpha, beta)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = alpha*a[i] + beta
	}
}

// Sqrt sets dst to √a.
func Sqrt(dst, a []float64) {
	a = a[:len(dst)]
	n := bulk(len(dst))
	if n > 0 {
		sqrtSIMD(dst[:n], a)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = math.Sqrt(a[i])
	}
}

// Inverse sets dst to 1/a.
func Inverse(dst, a []float64) {
	a = a[:len(dst)]
	n := bulk(len(dst))
	if n > 0 {
		inverseSIMD(dst[:n], a)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = 1 / a[i]
	}
}

// Fill sets every element of dst to value.
func Fill(dst []float64, value float64) {
	n := bulk(len(dst))
	if n > 0 {
		fillSIMD(dst[:n], value)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = value
	}
}

// Sum returns the sum of a.
func Sum(a []float64) (sum float64) {
	n := bulk(len(a))
	if n > 0 {
		sum = sumSIMD(a[:n])
	}
	for _, x := range a[n:] {
		sum += x
	}
	return sum
}

// Identical reports whether a and b have the same bits.
func Identical(a, b []float64) bool {
	bits := func(x []float64) string { return unsafe.String(address(unsafe.SliceData(x)), 8*len(x)) }
	return bits(a) == bits(b)
}

// Triples returns the same memory as rows of three. A loop over those checks far fewer bounds.
func Triples(x []float64) [][3]float64 {
	return unsafe.Slice((*[3]float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/3)
}
