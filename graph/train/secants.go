package train

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// memoryFloats bounds the secants, to 256 MB.
const memoryFloats = 1 << 25

// A secant is one update of BFGS: H is multiplied by Scale, and then made to take Y to S.
type secant struct {
	S, Y      []float64 // a step, and the change of the gradient
	SY, Scale float64
}

// secants hold the inverse Hessian H as a multiple of the identity and all updates since, oldest first.
type secants struct {
	Diagonal float64
	List     []secant
	// Truncated says that the oldest are gone, which makes the method L-BFGS.
	Truncated bool

	alphas []float64
}

// add appends an update. Beyond the capacity the oldest goes, and the newest alone sets the scale of H.
func (h *secants) add(newest secant, capacity int) {
	h.List = append(h.List, newest)
	if len(h.List) <= max(capacity, 5) {
		return
	}
	h.List, h.Truncated = slices.Delete(h.List, 0, 1), true
	h.Diagonal = newest.SY / floats.Dot(newest.Y, newest.Y)
	for k := range h.List {
		h.List[k].Scale = 1
	}
}

// multiply sets dst to H x, by the two-loop recursion (Nocedal).
func (h *secants) multiply(dst, x []float64) {
	h.alphas = slices.Grow(h.alphas[:0], len(h.List))[:len(h.List)]
	copy(dst, x)
	for k, u := range slices.Backward(h.List) {
		h.alphas[k] = floats.Dot(u.S, dst) / u.SY
		floats.AddScaled(dst, -h.alphas[k], u.Y)
	}
	floats.Scale(h.Diagonal, dst)
	for k, u := range h.List {
		if u.Scale != 1 {
			floats.Scale(u.Scale, dst)
		}
		floats.AddScaled(dst, h.alphas[k]-floats.Dot(u.Y, dst)/u.SY, u.S)
	}
}
