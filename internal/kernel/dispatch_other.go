//go:build !(amd64 || arm64) || noasm

package kernel

// Without assembly the functions below are never called.
var useSIMD = false

func addSIMD(_, _, _ []float64, _, _ float64)                  {}
func mulSIMD(_, _, _ []float64)                                {}
func mulAddSIMD(_, _, _, _ []float64, _, _ float64)            {}
func affineSIMD(_, _ []float64, _, _ float64)                  {}
func sqrtSIMD(_, _ []float64)                                  {}
func inverseSIMD(_, _ []float64)                               {}
func sumSIMD(_ []float64) float64                              { return 0 }
func fillSIMD(_ []float64, _ float64)                          {}
func mixSIMD(_, _ []float64, _, _ []int32, _ []float64, _ int) {}
func matMulSIMD(_, _, _ []float64, _, _, _, _, _, _ int)       {}
func matMulTransposedSIMD(_, _, _ []float64, _, _, _, _ int)   {}
func kickDriftSIMD(_, _, _, _, _ []float64, _ float64)         {}
func kickDriftAdjointSIMD(_, _, _, _ []float64, _ float64)     {}
