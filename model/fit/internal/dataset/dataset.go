// Package dataset surveys recordings, and cuts them into the windows that train a law and those
// that test it. There is a way for each kind of residual: [ForRollouts], [ForDifferences] and
// [ForForces]. It changes no recording, and nothing changes the windows afterwards.
package dataset

import "slices"

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
