package graph

import (
	"fmt"
	"slices"
	"sync/atomic"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Variables are weights that a Gorgonia graph of your own can train.
type Variables struct {
	graph   *gorgonia.ExprGraph
	name    string
	initial []float64
	nodes   gorgonia.Nodes
	firsts  []int
}

// NewVariables starts from the given weights. Their nodes are added to g as functions come to need them.
func NewVariables(g *gorgonia.ExprGraph, weights []float64) *Variables {
	// Gorgonia takes two variables of one name and shape for the same.
	name := fmt.Sprint("mclnn weights ", made.Add(1))
	return &Variables{graph: g, name: name, initial: slices.Clone(weights)}
}

// made counts all Variables.
var made atomic.Int64

// Embed is like the function [Embed], but gorgonia.Grad can also differentiate the result by the Nodes.
func (v *Variables) Embed(x *gorgonia.Node, f func(x Expr, w *Weights) Expr) (*gorgonia.Node, error) {
	if x != nil && x.Graph() != v.graph {
		return nil, fmt.Errorf("%s is a node of another graph than the weights", x.Name())
	}
	return embed(x, v.initial, v, f)
}

// Nodes returns those that the embedded functions use. A row or column of weights is a vector, and a single one a scalar.
func (v *Variables) Nodes() gorgonia.Nodes { return slices.Clone(v.nodes) }

// Values returns all weights as they are now.
func (v *Variables) Values() []float64 {
	values := slices.Clone(v.initial)
	for i, n := range v.nodes {
		copy(values[v.firsts[i]:], symbolic.Elements(n.Value()))
	}
	return values
}

// nodeOf returns that of a matrix of weights.
func (v *Variables) nodeOf(o Operation) *gorgonia.Node {
	if i := slices.Index(v.firsts, o.First); i >= 0 {
		return v.nodes[i]
	}
	var value any = o.Values[0]
	if min(o.Rows, o.Cols) > 1 {
		value = symbolic.Tensor(slices.Clone(o.Values), o.Rows, o.Cols)
	} else if len(o.Values) > 1 {
		value = symbolic.Tensor(slices.Clone(o.Values), len(o.Values))
	}
	n := gorgonia.NodeFromAny(v.graph, value, gorgonia.WithName(fmt.Sprint(v.name, " from ", o.First)))
	v.nodes, v.firsts = append(v.nodes, n), append(v.firsts, o.First)
	return n
}
