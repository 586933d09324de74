package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/graph"
)

const (
	// maxConditioned is the most parameters of a start whose Hessian is measured.
	maxConditioned = 6 * 24
	// probe is the step of the finite differences, in the units of whitened.
	probe = 1e-6
	// leastCurvature, relative to free flight, bounds how far a direction is stretched.
	leastCurvature = 0.01
)

// conditioned is a loss with free starts, as steps from where they are now, in
// coordinates with equal curvature. Over a long window the forces make some
// directions of a start thousands of times stiffer than others, and BFGS would
// spend its epochs on finding that out for every window.
type conditioned struct {
	inner   graph.Loss
	origin  []float64 // the weights, then the starts
	weights int
	blocks  []*mat.Dense // for each window; nil for large systems, whose windows are short
	x       []float64
	scratch [maxConditioned]float64
}

func newConditioned(inner graph.Loss, p *problem, weights []float64) *conditioned {
	c := &conditioned{inner: inner, origin: slices.Concat(weights, p.starts), weights: len(weights)}
	c.x = make([]float64, len(c.origin))
	var hessians []*mat.Dense
	widest := 0
	for _, window := range p.windows {
		size := 6 * window.System.Len()
		if size > maxConditioned {
			return c
		}
		hessians, widest = append(hessians, mat.NewDense(size, size, nil)), max(widest, size)
	}
	if c.measure(hessians, widest) {
		free := 2 * p.freeFlightLoss() // the curvature that whitened aims for
		for _, hessian := range hessians {
			c.blocks = append(c.blocks, inverseRoot(hessian, free))
		}
	}
	return c
}

// measure fills in the Hessians, and reports whether the loss was finite. Windows
// are independent, so one gradient gives a row of each.
func (c *conditioned) measure(hessians []*mat.Dense, widest int) bool {
	here, there := make([]float64, len(c.x)), make([]float64, len(c.x))
	if _, err := c.inner.Evaluate(c.origin, here); err != nil {
		return false
	}
	for row := range widest {
		copy(c.x, c.origin)
		c.eachBlock(hessians, func(_ *mat.Dense, first, size int) {
			if row < size {
				c.x[first+row] += probe
			}
		})
		if _, err := c.inner.Evaluate(c.x, there); err != nil {
			return false
		}
		floats.Sub(there, here)
		floats.Scale(1/probe, there)
		c.eachBlock(hessians, func(hessian *mat.Dense, first, size int) {
			if row < size {
				hessian.SetRow(row, there[first:first+size])
			}
		})
	}
	return true
}

// inverseRoot returns B with BᵀHB = ±curvature × I, as far as H is not flat.
func inverseRoot(hessian *mat.Dense, curvature float64) *mat.Dense {
	size, _ := hessian.Dims()
	var eigen mat.EigenSym
	root := mat.DenseCopyOf(mat.NewDiagDense(size, slices.Repeat([]float64{1}, size)))
	if eigen.Factorize(mat.NewSymDense(size, hessian.RawMatrix().Data), true) {
		values := eigen.Values(nil)
		eigen.VectorsTo(root)
		root.Apply(func(_, j int, x float64) float64 {
			return x / math.Sqrt(max(math.Abs(values[j])/curvature, leastCurvature))
		}, root)
	}
	return root
}

func (c *conditioned) eachBlock(blocks []*mat.Dense, visit func(block *mat.Dense, first, size int)) {
	first := c.weights
	for _, block := range blocks {
		size, _ := block.Dims()
		visit(block, first, size)
		first += size
	}
}

// transform multiplies the starts in x by the blocks, or by their transposes.
func (c *conditioned) transform(x []float64, how blas.Transpose) {
	c.eachBlock(c.blocks, func(block *mat.Dense, first, size int) {
		copy(c.scratch[:size], x[first:])
		blas64.Gemv(how, 1, block.RawMatrix(), blas64.Vector{N: size, Data: c.scratch[:], Inc: 1}, 0, blas64.Vector{N: size, Data: x[first:], Inc: 1})
	})
}

// expand returns the parameters that the inner loss takes.
func (c *conditioned) expand(u []float64) []float64 {
	copy(c.x, u)
	c.transform(c.x, blas.NoTrans)
	floats.Add(c.x[c.weights:], c.origin[c.weights:])
	return c.x
}

func (c *conditioned) Evaluate(u, gradient []float64) (float64, error) {
	loss, err := c.inner.Evaluate(c.expand(u), gradient)
	if err == nil && gradient != nil {
		c.transform(gradient, blas.Trans)
	}
	return loss, err
}
