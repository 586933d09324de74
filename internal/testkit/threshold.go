package testkit

import "testing"

// From checks that a decision is false just under a threshold, and true just over it.
func From[T int | float64](t testing.TB, what string, threshold T, decide func(T) bool) {
	t.Helper()
	under, over := threshold-1, threshold
	if x, isReal := any(threshold).(float64); isReal {
		under, over = T(0.997*x), T(1.003*x)
	}
	if below, above := decide(under), decide(over); below || !above {
		t.Errorf("%s: it is %t at %v, and %t at %v", what, below, under, above, over)
	}
}

// Under checks the opposite.
func Under[T int | float64](t testing.TB, what string, threshold T, decide func(T) bool) {
	t.Helper()
	From(t, "not "+what, threshold, func(x T) bool { return !decide(x) })
}
