// Package sample thins lists, maps them, and takes their medians.
package sample

import "math"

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

// Scatter returns at most count of the items, in no order. It steps by the golden ratio, so it
// never keeps time with a periodic motion. An item may come twice.
func Scatter[T any](items []T, count int) []T {
	if count >= len(items) {
		return items
	}
	chosen := make([]T, count)
	for i := range chosen {
		_, share := math.Modf(float64(i) * math.Phi)
		chosen[i] = items[int(share*float64(len(items)))]
	}
	return chosen
}

// Each returns f of every x.
func Each[X, Y any](x []X, f func(X) Y) []Y {
	y := make([]Y, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}
