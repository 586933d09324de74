// Package fit finds the law of force in recordings of particles, by least squares.
//
// [Recordings] takes them with a design and plain [Options], and returns a [Result]: the model
// with its error bars, and a [Verdict] on whether to trust it. [Prepare] and [Problem.Solve] are
// its two halves, for a caller who wants to see the [Survey] first, or to resume a fit. A fit
// changes nothing that it is given, and its result does not depend on the number of cores.
//
// A fit goes through stages (fitter.go), each of which takes values and returns new ones. What
// differs between kinds of motion is behind one interface (motion.go).
package fit
