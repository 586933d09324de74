package curve

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

var activations = map[string]func(graph.Expr) graph.Expr{
	"squareplus": Squareplus,
	"softplus":   graph.Expr.Softplus,
	"tanh":       graph.Expr.Tanh,
	"silu":       silu,
	"relu":       PositivePart,
}

// Activations lists the names that a Network can have for its activation.
func Activations() []string { return slices.Sorted(maps.Keys(activations)) }

// Squareplus is (x + s)/2, where s = √(x² + 4). Its slope is its value over s, and the slope of that is 2/s³.
func Squareplus(x graph.Expr) graph.Expr {
	s := x.Square().Shift(4).Sqrt()
	value := x.Add(s).Scale(0.5)
	bend := func() graph.Expr { return s.Fill(2).Div(s).Div(s).Div(s) }
	slope := func() graph.Expr { return withSlope("squareplus′", value.Div(s), x, bend) }
	return withSlope("squareplus", value, x, slope)
}

func withSlope(name string, y, x graph.Expr, slope func() graph.Expr) graph.Expr {
	return graph.Expr(symbolic.WithSlope(name, symbolic.Node(y), symbolic.Node(x), func() symbolic.Node { return symbolic.Node(slope()) }))
}

// silu is x times its sigmoid.
func silu(x graph.Expr) graph.Expr { return x.Scale(0.5).Tanh().Shift(1).Mul(x).Scale(0.5) }

// Sinh is the hyperbolic sine.
func Sinh(x graph.Expr) graph.Expr { return x.Exp().Sub(x.Scale(-1).Exp()).Scale(0.5) }

// A Network is a multilayer perceptron with a linear last layer, and its place
// among a model's weights.
type Network struct {
	Name       string
	sizes      []int // of the input and of each layer
	Activation string
	First      int
	// Positive networks store the logarithms of their matrices. With squareplus
	// they are convex and increasing, whatever their weights.
	Positive bool
	// StartsConvex networks are initialised so that their Hessian has an inverse.
	StartsConvex bool
	// IsInner says that its output goes to another network, and so begins at full size.
	IsInner bool
}

// A Layer is where one affine map lies among the weights.
type Layer struct{ In, Out, Matrix, Bias int }

// Layers lists them from the input on.
func (n *Network) Layers() []Layer {
	layers, next := make([]Layer, len(n.sizes)-1), n.First
	for i := range layers {
		in, out := n.sizes[i], n.sizes[i+1]
		layers[i] = Layer{in, out, next, next + in*out}
		next += (in + 1) * out
	}
	return layers
}

// LastLayer returns the linear one.
func (n *Network) LastLayer() Layer { return n.Layers()[len(n.sizes)-2] }

// Size returns the number of its weights.
func (n *Network) Size() int {
	last := n.LastLayer()
	return last.Bias + last.Out - n.First
}

// Apply evaluates the network on each column of x.
func (n *Network) Apply(x graph.Expr, w *graph.Weights) graph.Expr {
	for i, l := range n.Layers() {
		if i > 0 {
			x = activations[n.Activation](x)
		}
		matrix := w.Matrix(l.Matrix, l.Out, l.In)
		if n.Positive {
			matrix = matrix.Exp()
		}
		x = matrix.MatMul(x).Add(w.Matrix(l.Bias, l.Out, 1))
	}
	return x
}

// AppendRandom draws the matrices with variance 1/inputs, and hidden biases with
// variance 1, which spreads the units' bends over the input.
func (n *Network) AppendRandom(weights []float64, rng *rand.Rand) []float64 {
	for i, l := range n.Layers() {
		isLast := i == len(n.sizes)-2
		for range l.In * l.Out {
			w := rng.NormFloat64() / math.Sqrt(float64(l.In))
			switch {
			case n.Positive:
				w = w/2 - math.Log(float64(l.In))
			case n.StartsConvex && i > 0:
				w = math.Abs(w)
			case (isLast || l.Out == 1) && !n.IsInner:
				w /= 10 // a weak force to begin with
			}
			weights = append(weights, w)
		}
		for range l.Out {
			bias := rng.NormFloat64()
			if isLast && !n.IsInner {
				bias = 0
			}
			weights = append(weights, bias)
		}
	}
	return weights
}
