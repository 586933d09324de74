package kernel

import "slices"

// Zeros returns size zeros, in the memory of values if that is large enough.
func Zeros(values []float64, size int) []float64 {
	values = slices.Grow(values[:0], size)[:size]
	clear(values)
	return values
}
