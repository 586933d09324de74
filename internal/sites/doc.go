// Package sites is the one engine that computes every term of a model.
//
// A site is a few particles: one, a pair, a triple or a dihedral. A [Term] gives the energy of
// a single site as a graph, and a [Law] is a list of terms. The engine finds the sites in a
// neighbour list, and runs the graph for many of them at once (package lanes). Every derivative
// comes from that graph, which is compiled once, whatever the number of particles.
//
// The work is a row of passes over quantities, which have one or three numbers for each particle.
// A pass gathers its inputs from the particles of each site, and adds its outputs to them. One
// pass gives the masses, one the forces of each term, and the last the accelerations. A row of
// passes runs in one of three ways:
//
//   - for its values, to simulate (engine.go), on several cores (parts.go);
//   - with tangents, for least squares (tangent.go). A tangent is the derivative of a quantity by
//     one unknown;
//   - backwards with adjoints, for the gradient of a loss (adjoint.go). In a rollout, the engine is
//     then an op of the graph (op.go).
//
// Rigid links are no term, since their forces follow from all others. A [Linkage] solves for them (linkage.go).
//
// [Law.Lagrangian] writes the same terms out as one graph of a whole system (whole.go). That is
// slow, and is what tests hold the engine to.
//
// A mistake in a term's graph panics as in package symbolic, and comes back as an error.
package sites
