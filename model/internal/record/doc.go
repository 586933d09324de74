// Package record is what a model keeps of its training: where the data lay, their units and
// heat bath, and the error bars. It is the "training" of a model file.
package record
