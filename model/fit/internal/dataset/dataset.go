// Package dataset surveys recordings, and cuts them into the windows that train a law and those
// that test it. There is a way for each kind of residual: [ForRollouts], [ForDifferences] and
// [ForForces]. It changes no recording, and nothing changes the windows afterwards.
package dataset
