// Package data holds particle trajectories: their types, a simulator for known
// laws, and file readers and writers.
//
// Positions and velocities are flat slices with x, y and z of one particle
// after another. Axes that a file lacks are 0. Nothing here assumes units.
package data
