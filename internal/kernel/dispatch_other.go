//go:build !amd64 || noasm

package kernel

// Without assembly the functions below are never called.
var useAVX2 = false

func addAVX2(_, _, _ []float64, _, _ float64)                                    {}
func mulAVX2(_, _, _ []float64)                                                  {}
func mulAddAVX2(_, _, _, _ []float64, _, _ float64)                              {}
func affineAVX2(_, _ []float64, _, _ float64)                                    {}
func sqrtAVX2(_, _ []float64)                                                    {}
func inverseAVX2(_, _ []float64)                                                 {}
func sumAVX2(_ []float64) float64                                                { return 0 }
func fillAVX2(_ []float64, _ float64)                                            {}
func mixAVX2(_, _ []float64, _, _ []int32, _ []float64, _ int)                   {}
func matMulAVX2(_, _, _ []float64, _, _, _, _, _, _ int)                         {}
func matMulTransposedAVX2(_, _, _ []float64, _, _, _, _ int)                     {}
func kickDriftAVX2(_, _, _, _, _ []float64, _ float64)                           {}
func kickDriftAdjointAVX2(_, _, _, _ []float64, _ float64)                       {}
func pairForcesAVX2(_, _, _ []float64, _ *byte, _ int, _ *byte) int              { return 0 }
func pairForcesAdjointAVX2(_, _, _, _, _ []float64, _ *byte, _ int, _ *byte)     {}
func pairTangentsAVX2(_, _ []float64, _ *byte, _, _ int)                         {}
func addSextetsAVX2(_ []float64, _ *byte, _ []int32, _ []float64, _ float64)     {}
func neighbourForcesAVX2(_, _ *byte, _ int, _ []int32, _ []float64, _ *byte) int { return 0 }
