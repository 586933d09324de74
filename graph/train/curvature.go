package train

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxDense is the most parameters for which the whole matrix is kept.
	maxDense = 1200
	// Larger problems keep the last maxMemory steps, in at most memoryFloats.
	maxMemory    = 100
	memoryFloats = 1 << 24
	// firstStep is the greatest length of a step with no curvature to go by.
	firstStep = 0.1
)

// curvature is the BFGS estimate H of the inverse Hessian.
type curvature struct {
	Dense []float64 // H itself, for few parameters

	// For many, the latest steps s and changes y of the gradient, oldest first.
	Steps, Changes [][]float64
	Products       []float64 // s·y

	work []float64
}

// forget drops the estimate, and reports whether there was one.
func (c *curvature) forget() bool {
	had := c.Dense != nil || c.Steps != nil
	*c = curvature{}
	return had
}

func (c *curvature) scratch(n int) []float64 {
	if len(c.work) < n {
		c.work = make([]float64, n)
	}
	return c.work[:n]
}

// update is the BFGS update for a step s that changed the gradient by y. It is skipped if H would
// not stay positive definite.
func (c *curvature) update(s, y []float64) {
	n, sy := len(s), floats.Dot(s, y)
	if !(sy > 1e-14*floats.Norm(s, 2)*floats.Norm(y, 2)) {
		return
	}
	if n > maxDense {
		c.remember(s, y, sy)
		return
	}
	if c.Dense == nil {
		c.Dense = make([]float64, n*n)
		scale := sy / floats.Dot(y, y)
		for i := range n {
			c.Dense[i*n+i] = scale
		}
	}
	// H += s uᵀ + u sᵀ, with u = [½(1 + y·Hy/s·y) s − Hy] / s·y.
	u := c.scratch(n)
	c.multiply(u, y)
	// The update is slow to mend an H that is too small, so H is scaled up first.
	if scale := sy / floats.Dot(y, u); scale > 1 {
		floats.Scale(scale, c.Dense)
		floats.Scale(scale, u)
	}
	floats.AddScaled(u, -(1+floats.Dot(y, u)/sy)/2, s)
	floats.Scale(-1/sy, u)
	for i := range n {
		floats.AddScaled(c.Dense[i*n:(i+1)*n], s[i], u)
		floats.AddScaled(c.Dense[i*n:(i+1)*n], u[i], s)
	}
}

// remember adds a pair to the memory of L-BFGS. When that is full, the oldest gives up its storage.
func (c *curvature) remember(s, y []float64, sy float64) {
	var oldS, oldY []float64
	capacity := min(maxMemory, max(5, memoryFloats/len(s)/2))
	if len(c.Steps) >= capacity {
		oldS, oldY = c.Steps[0][:0], c.Changes[0][:0]
		c.Steps = slices.Delete(c.Steps, 0, 1)
		c.Changes = slices.Delete(c.Changes, 0, 1)
		c.Products = slices.Delete(c.Products, 0, 1)
	}
	c.Steps = append(c.Steps, append(oldS, s...))
	c.Changes = append(c.Changes, append(oldY, y...))
	c.Products = append(c.Products, sy)
}

func (c *curvature) multiply(dst, x []float64) {
	for i := range dst {
		dst[i] = floats.Dot(c.Dense[i*len(x):(i+1)*len(x)], x)
	}
}

// descend sets direction to −H gradient.
func (c *curvature) descend(direction, gradient []float64) {
	switch {
	case c.Dense != nil:
		c.multiply(direction, gradient)
	case c.Steps != nil:
		c.twoLoops(direction, gradient)
	default:
		// A loss that falls to zero gets there within about 2/|∇ log loss|.
		size := floats.Norm(gradient, 2)
		floats.ScaleTo(direction, min(firstStep, 1/size)/size, gradient)
	}
	floats.Scale(-1, direction)
}

// twoLoops sets dst to H x, by the two-loop recursion of L-BFGS (Nocedal).
func (c *curvature) twoLoops(dst, x []float64) {
	copy(dst, x)
	last, alphas := len(c.Steps)-1, c.scratch(maxMemory)
	for k := last; k >= 0; k-- {
		alphas[k] = floats.Dot(c.Steps[k], dst) / c.Products[k]
		floats.AddScaled(dst, -alphas[k], c.Changes[k])
	}
	floats.Scale(c.Products[last]/floats.Dot(c.Changes[last], c.Changes[last]), dst)
	for k := range c.Steps {
		floats.AddScaled(dst, alphas[k]-floats.Dot(c.Changes[k], dst)/c.Products[k], c.Steps[k])
	}
}
