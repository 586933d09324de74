package train

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxDense is the most parameters for which H is kept as a matrix, which is then the faster form.
	maxDense = 1200
	// firstStep is the greatest length of a step with no curvature to go by.
	firstStep = 0.1
)

// curvature is the BFGS estimate H of the inverse Hessian, in one of two forms that give the same numbers.
type curvature struct {
	Dense   []float64 // H itself, for few parameters
	Secants secants   // the updates that make H, for many

	work []float64
}

// forget drops the estimate, and reports whether there was one.
func (c *curvature) forget() bool {
	had := c.Dense != nil || c.Secants.List != nil
	*c = curvature{}
	return had
}

// update is the BFGS update for a step s that changed the gradient by y. It is skipped if H would
// not stay positive definite.
func (c *curvature) update(s, y []float64) {
	n, sy := len(s), floats.Dot(s, y)
	if !(sy > 1e-14*floats.Norm(s, 2)*floats.Norm(y, 2)) {
		return
	}
	if c.Dense == nil && c.Secants.List == nil {
		c.begin(n, sy/floats.Dot(y, y))
	}
	c.work = slices.Grow(c.work[:0], n)[:n]
	hy := c.work
	c.multiply(hy, y)
	// The update is slow to mend an H that is too small, so H is scaled up first.
	scale := max(1, sy/floats.Dot(y, hy))
	if c.Dense == nil {
		c.Secants.add(secant{slices.Clone(s), slices.Clone(y), sy, scale}, memoryFloats/(2*n))
		return
	}
	if scale > 1 {
		floats.Scale(scale, c.Dense)
		floats.Scale(scale, hy)
	}
	// H += s uᵀ + u sᵀ, with u = [½(1 + y·Hy/s·y) s − Hy] / s·y.
	u := hy
	floats.AddScaled(u, -(1+floats.Dot(y, hy)/sy)/2, s)
	floats.Scale(-1/sy, u)
	for i := range n {
		floats.AddScaled(c.Dense[i*n:(i+1)*n], s[i], u)
		floats.AddScaled(c.Dense[i*n:(i+1)*n], u[i], s)
	}
}

// begin sets H to a multiple of the identity.
func (c *curvature) begin(n int, diagonal float64) {
	if n > maxDense {
		c.Secants.Diagonal = diagonal
		return
	}
	c.Dense = make([]float64, n*n)
	for i := range n {
		c.Dense[i*n+i] = diagonal
	}
}

// multiply sets dst to H x.
func (c *curvature) multiply(dst, x []float64) {
	if c.Dense == nil {
		c.Secants.multiply(dst, x)
		return
	}
	for i := range dst {
		dst[i] = floats.Dot(c.Dense[i*len(x):(i+1)*len(x)], x)
	}
}

// descend sets direction to −H gradient.
func (c *curvature) descend(direction, gradient []float64) {
	if c.Dense != nil || c.Secants.List != nil {
		c.multiply(direction, gradient)
	} else {
		// A loss that falls to zero gets there within about 2/|∇ log loss|.
		size := floats.Norm(gradient, 2)
		floats.ScaleTo(direction, min(firstStep, 1/size)/size, gradient)
	}
	floats.Scale(-1, direction)
}
