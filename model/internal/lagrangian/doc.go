// Package lagrangian holds a model's terms, and the language in which they are written:
//
//	particles(m*v2/2 - U(neighbours(rho(r)))) - pairs(V(r))
//
// An [Addend] is one energy, as a tree over the variables of one kind of [Site]. [Parse] splits a written
// Lagrangian into addends, and the design's switches give theirs through the functions of forms.go. A [List]
// takes addends from either, gives each unknown name its weights, and is all that the rest of the program asks.
//
// Some addends have a familiar form, such as V(r) or an embedding energy. The list recognises those, and gives
// their functions the [curve.Role] by which fits, short cuts and exports know them.
//
// What no formula says is a [Term] in Go: a learned kinetic energy, friction, a field, masses, links and the baselines.
package lagrangian
