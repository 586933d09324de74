package model

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

var activations = map[string]func(graph.Expr) graph.Expr{
	"squareplus": squareplus,
	"softplus":   graph.Expr.Softplus,
	"tanh":       graph.Expr.Tanh,
}

func activationNames() []string { return slices.Sorted(maps.Keys(activations)) }

// squareplus is (x + √(x² + 4))/2.
func squareplus(x graph.Expr) graph.Expr { return x.Add(x.Square().Shift(4).Sqrt()).Scale(0.5) }

func sinh(x graph.Expr) graph.Expr { return x.Exp().Sub(x.Scale(-1).Exp()).Scale(0.5) }

// A network is a multilayer perceptron with a linear last layer, and its place
// among a model's weights.
type network struct {
	name       string
	sizes      []int // of the input and of each layer
	activation string
	first      int
	// positive networks store the logarithms of their matrices. With squareplus
	// they are convex and increasing, whatever their weights.
	positive bool
	// startsConvex networks are initialised so that their Hessian has an inverse.
	startsConvex bool
}

// A layer is where one affine map lies among the weights.
type layer struct{ in, out, matrix, bias int }

func (n network) layers() []layer {
	layers, next := make([]layer, len(n.sizes)-1), n.first
	for i := range layers {
		in, out := n.sizes[i], n.sizes[i+1]
		layers[i] = layer{in, out, next, next + in*out}
		next += (in + 1) * out
	}
	return layers
}

func (n network) lastLayer() layer { return n.layers()[len(n.sizes)-2] }

func (n network) size() int {
	last := n.lastLayer()
	return last.bias + last.out - n.first
}

// curve returns a function of one number that takes the network's weights.
func (n network) curve(f func(x graph.Expr, w *graph.Weights) graph.Expr) *sites.Curve {
	return &sites.Curve{Name: n.name, Function: f, First: n.first, End: n.first + n.size()}
}

// apply evaluates the network on each column of x.
func (n network) apply(x graph.Expr, w *graph.Weights) graph.Expr {
	for i, l := range n.layers() {
		if i > 0 {
			x = activations[n.activation](x)
		}
		matrix := w.Matrix(l.matrix, l.out, l.in)
		if n.positive {
			matrix = matrix.Exp()
		}
		x = matrix.MatMul(x).Add(w.Matrix(l.bias, l.out, 1))
	}
	return x
}

// appendRandom draws the matrices with variance 1/inputs, and hidden biases with
// variance 1, which spreads the units' bends over the input.
func (n network) appendRandom(weights []float64, rng *rand.Rand) []float64 {
	for i, l := range n.layers() {
		isLast := i == len(n.sizes)-2
		for range l.in * l.out {
			w := rng.NormFloat64() / math.Sqrt(float64(l.in))
			switch {
			case n.positive:
				w = w/2 - math.Log(float64(l.in))
			case n.startsConvex && i > 0:
				w = math.Abs(w)
			case isLast || l.out == 1:
				w /= 10 // a weak force to begin with
			}
			weights = append(weights, w)
		}
		for range l.out {
			bias := rng.NormFloat64()
			if isLast {
				bias = 0
			}
			weights = append(weights, bias)
		}
	}
	return weights
}
