//go:build !amd64 || noasm

package kernel

// Without AVX2 the functions below are never called.
var useAVX2 = false

func pairForcesAVX2(_, _, _ []float64, _ *byte, _ int, _ *byte) int                             { return 0 }
func pairForcesAdjointAVX2(_, _, _, _, _ []float64, _ *byte, _ int, _ *byte)                    {}
func pairTangentsAVX2(_, _ []float64, _ *byte, _, _ int)                                        {}
func addSextetsAVX2(_ []float64, _ *byte, _ []int32, _ []float64, _ float64)                    {}
func neighbourForcesAVX2(_, _ *byte, _ int, _ []int32, _ []float64, _ *byte) int                { return 0 }
func logAVX2(_, _ []float64) int                                                                { return 0 }
func combineQuinticsAVX2(_, _ []float64, _ *byte, _, _, _, _, _ float64) int                    { return 0 }
func addSextetsThriceAVX2(_ []float64, _ *byte, _ []int32, _, _, _ []float64, _ int, _ float64) {}
