// Package sample thins lists.
package sample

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
