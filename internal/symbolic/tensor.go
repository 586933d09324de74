package symbolic

import (
	"runtime"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// For a moment, WithBacking and Data know a tensor's memory only as an integer. Unless something
// else points to it then, the garbage collector may free it. Hence the calls of KeepAlive.

// Tensor returns a tensor that shares the memory of a slice.
func Tensor(values any, shape ...int) *tensor.Dense {
	defer runtime.KeepAlive(values)
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(values))
}

// Elements returns the numbers in a float64 scalar or tensor, row after row.
func Elements(value gorgonia.Value) []float64 {
	if view, ok := value.(tensor.View); ok && view.IsMaterializable() {
		value = view.Materialize()
	}
	defer runtime.KeepAlive(value)
	if single, ok := value.Data().(float64); ok {
		return []float64{single}
	}
	return value.Data().([]float64)
}
