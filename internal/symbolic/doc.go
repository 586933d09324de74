// Package symbolic builds Gorgonia expression graphs that stay correct when
// they are large and when derivatives nest.
//
// The gorgonia.ExprGraph is the only record of an expression. A [Node] is a handle
// on one of its nodes, and reads the op, the children and the shape from there.
// Every node is a float64 matrix.
//
// Building panics with an [Error] on a shape mismatch. [Catch] turns that back
// into an error at the edge of the API.
package symbolic
