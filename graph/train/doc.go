// Package train minimises any [graph.Loss] that is never negative, one epoch at a time. An epoch
// is one pass over the data, for the loss and its gradient.
//
// A [Job] runs an [Optimizer], such as [NewBFGS] or [NewAdam], until it has a reason to stop.
// Everything that the next epoch needs is in a [State], so a run that is restored from one goes
// on bit for bit. A [Course] keeps the states of several jobs that follow each other.
package train
