// Package numeric tells results from numbers that are NaN or infinite.
package numeric

import "math"

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, x := range values {
		if !(math.Abs(x) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// IfFinite returns nil for a number that is infinite or NaN, and so is no result.
func IfFinite(x float64) *float64 {
	if !Finite(x) {
		return nil
	}
	return &x
}
