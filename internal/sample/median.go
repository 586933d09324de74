package sample

import "slices"

// Median takes one value or more. Of an even number, it returns the upper of the middle two.
func Median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
