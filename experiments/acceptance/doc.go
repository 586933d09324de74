// Package acceptance has only tests. They fit whole public data sets through package experiments, as a
// user would, and are skipped where those are absent.
package acceptance
