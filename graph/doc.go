// Package graph turns a Lagrangian, written as a Gorgonia expression graph, into
// accelerations, simulations and losses with their gradients.
//
// An [Expr] is a matrix. Its columns are independent samples, such as the
// trajectories of a batch, and its rows are coordinates or hidden units. A
// [Lagrangian] maps positions and velocities to one row. All derivatives are
// symbolic and may be nested: the Euler-Lagrange equation needs two, and the
// gradient of a loss a third.
//
// [Import] makes a Lagrangian of plain Gorgonia nodes, and [Embed] puts a function
// into a Gorgonia graph of your own.
//
// Graphs are built inside callbacks. A mistake there, such as shapes that do not
// match, abandons the callback and comes back as the error of the function that
// called it. Results never depend on the number of cores.
package graph
