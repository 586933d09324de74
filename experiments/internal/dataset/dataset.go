// Package dataset turns a config into training and validation windows. There are two
// sources: [Generate] simulates a known law, and [Observe] reads and surveys files.
// What they return is all that training may see, and holds no true law.
package dataset

import "slices"

// Spread returns at most count of the items, evenly spaced.
func Spread[T any](items []T, count int) []T {
	if count >= len(items) {
		return items
	}
	chosen := make([]T, count)
	for i := range chosen {
		chosen[i] = items[i*len(items)/count]
	}
	return chosen
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
