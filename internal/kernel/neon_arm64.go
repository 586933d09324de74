//go:build !noasm

package kernel

// Every arm64 processor has NEON.
var useSIMD = true

//go:noescape
func addSIMD(dst, a, b []float64, alpha, beta float64)

//go:noescape
func mulSIMD(dst, a, b []float64)

//go:noescape
func mulAddSIMD(dst, a, b, c []float64, alpha, beta float64)

//go:noescape
func affineSIMD(dst, a []float64, alpha, beta float64)

//go:noescape
func sqrtSIMD(dst, a []float64)

//go:noescape
func inverseSIMD(dst, a []float64)

//go:noescape
func fillSIMD(dst []float64, value float64)

//go:noescape
func sumSIMD(a []float64) float64

//go:noescape
func mixSIMD(dst, b []float64, starts, columns []int32, values []float64, n int)

//go:noescape
func matMulSIMD(dst, a, b []float64, m, k, n, columns, rowStep, colStep int)

//go:noescape
func matMulTransposedSIMD(dst, a, b []float64, m, k, n, terms int)

//go:noescape
func kickDriftSIMD(next, q, v, force, kick []float64, dt float64)

//go:noescape
func kickDriftAdjointSIMD(forceBar, vBar, qBar, kick []float64, dt float64)
