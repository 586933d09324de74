package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
)

const (
	// nodesPerInterval is how densely a network is compared with its spline. At the knots
	// alone it could swing between them.
	nodesPerInterval = 3
	// fineIntervals tabulate a network's force for rollouts, to about 1e-12.
	fineIntervals = 300
	// strayFactor is how far beyond the data's distances that table reaches.
	strayFactor = 1.3
)

// A Network is a law whose parameters are its weights.
//
// Rollouts are dear and networks are cheap, so its coordinates are the coefficients of the
// splines nearest to the curves' networks, and then all other weights. A pass over the data gives
// normal equations in those few numbers. Move then takes the many small steps that the weights need.
type Network struct {
	*Table
	// A move may miss its target by a summed loss of Negligible, or by a relative error of Finest.
	Negligible, Finest float64
	curves             []*curveNetwork
}

// A curveNetwork is one curve at the nodes of its spline. The comments call that a force, as it is
// for pairs.
type curveNetwork struct {
	// atOne takes one argument, and atMany as many as there are nodes.
	atOne, atMany *graph.Jacobian
	nodes         []float64
	splines       *mat.Dense // from coefficients to the force at the nodes
	projection    *mat.Dense // and back
	fine          spline.Basis
	size          []float64 // of the force near each node
	shares        []float64 // of the data that lie nearest to each node
	idle          bool      // the data hold no site that reads it
	// root, if set, is the function whose square is the curve.
	root *curveNetwork
}

// NewNetwork returns a law like the table's, whose curves are networks. Only the scales of the
// curves may differ. The coefficients of a first guess say how large each is, and where.
func NewNetwork(table *Table, law *sites.Law, guess []float64) (*Network, error) {
	n := &Network{Table: table}
	for i, s := range table.Splines {
		curve := law.Curves[slices.Index(table.law.Curves, s.Curve)]
		size, nodes := Envelope(table.Curve(i, guess)), s.Nodes(nodesPerInterval)
		first, end := table.Span(i)
		if s.Even {
			size = func(float64) float64 {
				return max(floats.Norm(guess[first:end], math.Inf(1)), math.SmallestNonzeroFloat32)
			}
		}
		c, err := newCurveNetwork(curve.Fitted, nodes)
		if err == nil && curve.Root != nil {
			c.root, err = newCurveNetwork(curve.Root, nodes)
		}
		if err != nil {
			return nil, err
		}
		c.splines = s.Matrix(nodes)
		c.idle = floats.Norm(guess[first:end], 1) == 0
		c.projection = s.Projection(nodesPerInterval, size)
		c.fine = s.fineBasis()
		c.shares = make([]float64, len(nodes))
		for _, bin := range s.Histogram {
			c.shares[floats.NearestIdx(nodes, bin[0])] += bin[1]
		}
		for _, x := range nodes {
			c.size = append(c.size, size(x))
		}
		n.curves = append(n.curves, c)
	}
	return n, nil
}

func newCurveNetwork(f func(graph.Expr, *graph.Weights) graph.Expr, nodes []float64) (*curveNetwork, error) {
	var compiled []*graph.Jacobian
	for _, rows := range []int{1, len(nodes)} {
		jacobians, err := graph.NewJacobians(rows, func(x graph.Expr, w *graph.Weights) graph.Expr {
			return f(x.Reshape(1), w).Reshape(rows)
		}, graph.Options{Workers: 1})
		if err != nil {
			return nil, err
		}
		compiled = append(compiled, jacobians[0])
	}
	return &curveNetwork{atOne: compiled[0], atMany: compiled[1], nodes: nodes}, nil
}

// Confine keeps the networks to the ranges of their splines, beyond which they then go on straight.
func (n *Network) Confine() {
	for i, s := range n.Splines {
		n.curves[i].fine = s.Resized(fineIntervals)
	}
}

func (s *Spline) fineBasis() spline.Basis {
	if !s.Even {
		return spline.NewBasis(s.Low/strayFactor, min(s.High*strayFactor, s.Limit), fineIntervals)
	}
	stray := (strayFactor - 1) * (s.High - s.Low)
	if s.Low > 0 { // it may be a distance
		stray = min(stray, s.Low-s.Low/strayFactor)
	}
	return spline.NewEvenBasis(s.Low-stray, min(s.High+stray, s.Limit), fineIntervals)
}

// Envelope returns the size of a force near each distance. It falls no faster than a
// hard core does, so it bridges the force's zeros.
func Envelope(force *spline.Curve) func(r float64) float64 {
	const steepest = 8
	nodes := force.Nodes(nodesPerInterval)
	return func(r float64) float64 {
		size := math.SmallestNonzeroFloat32
		for _, node := range nodes {
			size = max(size, math.Abs(force.Value(node))*math.Exp(-steepest*math.Abs(math.Log(node/r))))
		}
		return size
	}
}

// values returns the force at the distances.
func (p *curveNetwork) values(weights, r []float64) (forces []float64, err error) {
	if err := p.atMany.Load(weights); err != nil {
		return nil, err
	}
	in, out := slices.Clone(p.nodes), make([]float64, len(p.nodes))
	for chunk := range slices.Chunk(r, len(in)) {
		copy(in, chunk)
		if err := p.atMany.At(in, out, nil, nil); err != nil {
			return nil, err
		}
		forces = append(forces, out[:len(chunk)]...)
	}
	if !numeric.Finite(forces...) {
		return nil, data.ErrDiverged
	}
	return forces, nil
}

// differentiate stores the derivatives by the weights of the force at each node.
func (p *curveNetwork) differentiate(derivatives *mat.Dense, weights []float64) error {
	err, force := p.atOne.Load(weights), make([]float64, 1)
	for i := 0; err == nil && i < len(p.nodes); i++ {
		err = p.atOne.At(p.nodes[i:i+1], force, nil, derivatives.RawRowView(i))
	}
	return err
}

func (p *curveNetwork) newDerivatives() *mat.Dense {
	first, end := p.atOne.Weights()
	return mat.NewDense(len(p.nodes), end-first, nil)
}

// Field implements Law. The force is the networks' own, not that of the splines.
func (n *Network) Field(weights []float64) (Field, error) {
	curves := make([]*spline.Curve, len(n.curves))
	for i, p := range n.curves {
		var err error
		sample := func(r []float64) ([]float64, error) { return p.values(weights, r) }
		if curves[i], err = p.fine.Interpolate(sample); err != nil {
			return nil, err
		}
	}
	return n.fieldOf(curves, weights), nil
}

// Coordinates implements Law.
func (n *Network) Coordinates(weights []float64) (coefficients []float64, err error) {
	for _, p := range n.curves {
		forces, err := p.values(weights, p.nodes)
		if err != nil {
			return nil, err
		}
		if p.idle { // no residual depends on it, and so no prior should
			clear(forces)
		}
		coefficients = append(coefficients, times(p.projection, forces)...)
	}
	for _, weight := range n.weights {
		coefficients = append(coefficients, weights[weight])
	}
	return coefficients, nil
}

// Roughness returns, for each coordinate, a variance that stands for what the splines do
// not hold of the networks' forces nearby.
func (n *Network) Roughness(weights []float64) (variances []float64, err error) {
	for _, p := range n.curves {
		forces, err := p.values(weights, p.nodes)
		if err != nil {
			return nil, err
		}
		floats.Sub(forces, times(p.splines, times(p.projection, forces)))
		floats.Mul(forces, forces)
		for k, sum := range times(p.splines.T(), forces) {
			variances = append(variances, sum/max(mat.Dot(p.splines.ColView(k), p.splines.ColView(k)), 0.1))
		}
	}
	return variances, nil
}

// Derivatives returns the Jacobian of the coordinates by the weights.
func (n *Network) Derivatives(weights []float64) (*mat.Dense, error) {
	all := mat.NewDense(n.Size(), len(weights), nil)
	for i, p := range n.curves {
		if p.idle {
			continue
		}
		derivatives := p.newDerivatives()
		if err := p.differentiate(derivatives, weights); err != nil {
			return nil, err
		}
		first, end := n.Span(i)
		firstWeight, endWeight := p.atOne.Weights()
		all.Slice(first, end, firstWeight, endWeight).(*mat.Dense).Mul(p.projection, derivatives)
	}
	for k, weight := range n.weights {
		all.Set(n.coefficients+k, weight, 1)
	}
	return all, nil
}

func (n *Network) pullback(gradient, weights, byCoordinates []float64) error {
	derivatives, err := n.Derivatives(weights)
	if err == nil {
		copy(gradient, times(derivatives.T(), byCoordinates))
	}
	return err
}
