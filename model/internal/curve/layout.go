package curve

import (
	"maps"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Layout hands out named blocks of a model's weights, in the order of asking.
type Layout struct {
	Hidden        []int
	Activation    string
	Continuations map[string]Ends

	Networks []*Network
	Curves   []*Learned // those networks that take one number
	Vectors  []Vector   // these follow the networks
	Size     int
}

// A Vector is weights that belong to no network.
type Vector struct {
	Name        string
	First, Size int
	Initial     float64
}

// AddNetwork adds a network of the layout's shape.
func (l *Layout) AddNetwork(name string, inputs, outputs int) *Network {
	return l.AddLayers(name, slices.Concat([]int{inputs}, l.Hidden, []int{outputs})...)
}

// AddLayers adds a network with the given sizes of the input and of each layer.
func (l *Layout) AddLayers(name string, sizes ...int) *Network {
	n := &Network{Name: name, sizes: sizes, Activation: l.Activation, First: l.Size}
	l.Networks = append(l.Networks, n)
	l.Size += n.Size()
	return n
}

// AddVector adds weights that all begin at one value.
func (l *Layout) AddVector(name string, size int, initial float64) Vector {
	v := Vector{name, l.Size, size, initial}
	l.Vectors = append(l.Vectors, v)
	l.Size += size
	return v
}

// Own returns the vector as weights that belong to sites.
func (v Vector) Own(in func(*data.System) func(i, j int) int) *sites.Own {
	return &sites.Own{First: v.First, Size: v.Size, In: in}
}

// Of returns the vector's part of a model's weights.
func (v Vector) Of(weights []float64) []float64 { return weights[v.First : v.First+v.Size] }

// CheckContinuations refuses those that belong to no curve, or are malformed.
func (l *Layout) CheckContinuations() error {
	for _, name := range slices.Sorted(maps.Keys(l.Continuations)) {
		i := slices.IndexFunc(l.Curves, func(c *Learned) bool { return c.Name == name })
		if i < 0 {
			return fault.Input("continuations: the model has no curve %q", name)
		}
		if err := l.Continuations[name].Check(l.Curves[i].Quantity != Number); err != nil {
			return fault.Input("continuations: %s: %w", name, err)
		}
	}
	return nil
}
