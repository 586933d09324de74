package curve

import (
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/sample"
)

// A Tensor is some of a model's weights, under the name that an export gives them.
type Tensor struct {
	Name   string
	Shape  []int
	Values []float64
	// First is its place among the weights.
	First int
	// Positive says that the weights are the logarithms of the values.
	Positive bool
}

// Tensors names the weights as torch.nn.Sequential would, where every second
// module is an activation. Each network is a plain MLP of these.
func (l *Layout) Tensors(weights []float64) (all []Tensor) {
	for _, n := range l.Networks {
		for i, layer := range n.Layers() {
			matrix := slices.Clone(weights[layer.Matrix:layer.Bias])
			if n.Positive {
				matrix = sample.Each(matrix, math.Exp)
			}
			bias := weights[layer.Bias : layer.Bias+layer.Out]
			module := fmt.Sprintf("%s.%d", n.Name, 2*i)
			all = append(all,
				Tensor{module + ".weight", []int{layer.Out, layer.In}, matrix, layer.Matrix, n.Positive},
				Tensor{module + ".bias", []int{layer.Out}, bias, layer.Bias, false})
		}
	}
	for _, v := range l.Vectors {
		all = append(all, Tensor{v.Name, []int{v.Size}, v.Of(weights), v.First, false})
	}
	return all
}
