// Package leastsq fits a law of force by nonlinear least squares.
//
// A [Field] gives accelerations, and their derivatives by the state and by its
// parameters, on the engine of sites. A [Block] turns a [Window] of observations into residuals under a field:
// [Shooting] rolls the window out from a start of its own (multiple shooting),
// [Matching] compares accelerations with no rollout, and [Differences] compares finite
// differences of thermal motion, or a file's forces. A [Problem] adds the blocks up to
// normal equations, from which each block's own unknowns have been eliminated by a
// Schur complement. An [Objective] adds a prior to those, and gives the steps of the
// Gauss-Newton method. The same equations give the error bars.
//
// A tangent is the derivative of a coordinate by one unknown. Tangents are matrices
// with a row for each coordinate and a column for each unknown, and move forward in
// time with the rollout. Results never depend on the number of cores.
package leastsq
