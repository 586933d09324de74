package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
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

// A Network is a law whose parameters are the weights of pair networks.
//
// Rollouts are dear and networks are cheap, so its coordinates are the coefficients of the
// splines nearest to the networks' forces. A pass over the data gives normal equations in
// those few numbers. Move then takes the many small steps that the weights need.
type Network struct {
	*Table
	// A move may miss its target by a summed loss of Negligible, or by a relative error of Finest.
	Negligible, Finest float64
	forces             []*pairNetwork
	// The weights from firstConstant up to endConstant are the last coordinates, as they are.
	firstConstant, endConstant int
}

// A pairNetwork is the force of one kind of pair, at the nodes of its spline.
type pairNetwork struct {
	// force takes one distance, and forces as many as there are nodes.
	force, forces *graph.Jacobian
	nodes         []float64
	splines       *mat.Dense // from coefficients to the force at the nodes
	projection    *mat.Dense // and back
	fine          spline.Basis
	size          []float64 // of the force near each node
	shares        []float64 // of the data that lie nearest to each node
	idle          bool      // the data hold no such pair
}

// NewNetwork returns the law of a design, whose constants are those of the table. The
// coefficients of a first guess say how large the force is, and where.
func NewNetwork(table *Table, design model.Design, guess []float64) (*Network, error) {
	n, force := &Network{Table: table}, design.PairForce()
	n.firstConstant, n.endConstant = design.Constants()
	for kind := range table.Bases {
		basis := &table.Bases[kind]
		size, nodes := Envelope(table.Curve(kind, guess)), basis.Nodes(nodesPerInterval)
		var compiled []*graph.Jacobian
		for _, rows := range []int{1, len(nodes)} {
			jacobians, err := graph.NewJacobians(rows, func(r graph.Expr, w *graph.Weights) graph.Expr {
				return force(kind, r.Reshape(1), w).Reshape(rows)
			}, graph.Options{Workers: 1})
			if err != nil {
				return nil, err
			}
			compiled = append(compiled, jacobians[0])
		}
		first, end := table.Span(kind)
		pair := &pairNetwork{force: compiled[0], forces: compiled[1], nodes: nodes, splines: basis.Matrix(nodes)}
		pair.idle = floats.Norm(guess[first:end], 1) == 0
		pair.projection = basis.Projection(nodesPerInterval, size)
		farthest := min(basis.High*strayFactor, table.Pairing.Reach())
		pair.fine = spline.NewBasis(basis.Low/strayFactor, farthest, fineIntervals)
		pair.shares = make([]float64, len(nodes))
		for _, bin := range table.Histograms[kind] {
			pair.shares[floats.NearestIdx(nodes, bin[0])] += bin[1]
		}
		for _, r := range nodes {
			pair.size = append(pair.size, size(r))
		}
		n.forces = append(n.forces, pair)
	}
	return n, nil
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
func (p *pairNetwork) values(weights, r []float64) (forces []float64, err error) {
	if err := p.forces.Load(weights); err != nil {
		return nil, err
	}
	in, out := slices.Clone(p.nodes), make([]float64, len(p.nodes))
	for chunk := range slices.Chunk(r, len(in)) {
		copy(in, chunk)
		if err := p.forces.At(in, out, nil, nil); err != nil {
			return nil, err
		}
		forces = append(forces, out[:len(chunk)]...)
	}
	if !geometry.Finite(forces...) {
		return nil, data.ErrDiverged
	}
	return forces, nil
}

// differentiate stores the derivatives by the weights of the force at each node.
func (p *pairNetwork) differentiate(derivatives *mat.Dense, weights []float64) error {
	err, force := p.force.Load(weights), make([]float64, 1)
	for i := 0; err == nil && i < len(p.nodes); i++ {
		err = p.force.At(p.nodes[i:i+1], force, nil, derivatives.RawRowView(i))
	}
	return err
}

func (p *pairNetwork) newDerivatives() *mat.Dense {
	first, end := p.force.Weights()
	return mat.NewDense(len(p.nodes), end-first, nil)
}

// Field implements Law. The force is the networks' own, not that of the splines.
func (n *Network) Field(weights []float64) (Field, error) {
	curves := make([]*spline.Curve, len(n.forces))
	for kind, p := range n.forces {
		var err error
		sample := func(r []float64) ([]float64, error) { return p.values(weights, r) }
		if curves[kind], err = p.fine.Interpolate(sample); err != nil {
			return nil, err
		}
	}
	constants := weights[n.firstConstant:n.endConstant]
	return n.fieldOf(curves, append(make([]float64, n.Size()-len(constants)), constants...)), nil
}

// Coordinates implements Law.
func (n *Network) Coordinates(weights []float64) (coefficients []float64, err error) {
	for _, p := range n.forces {
		forces, err := p.values(weights, p.nodes)
		if err != nil {
			return nil, err
		}
		if p.idle { // no residual depends on it, and so no prior should
			clear(forces)
		}
		coefficients = append(coefficients, times(p.projection, forces)...)
	}
	return append(coefficients, weights[n.firstConstant:n.endConstant]...), nil
}

// Roughness returns, for each coordinate, a variance that stands for what the splines do
// not hold of the networks' forces nearby.
func (n *Network) Roughness(weights []float64) (variances []float64, err error) {
	for _, p := range n.forces {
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
	for kind, p := range n.forces {
		if p.idle {
			continue
		}
		derivatives := p.newDerivatives()
		if err := p.differentiate(derivatives, weights); err != nil {
			return nil, err
		}
		first, end := n.Span(kind)
		firstWeight, endWeight := p.force.Weights()
		all.Slice(first, end, firstWeight, endWeight).(*mat.Dense).Mul(p.projection, derivatives)
	}
	first, _, end := n.Constants()
	for k := range end - first {
		all.Set(first+k, n.firstConstant+k, 1)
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
