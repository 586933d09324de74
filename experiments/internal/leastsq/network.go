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
		pair.fine = spline.NewBasis(basis.Low/strayFactor, min(basis.High*strayFactor, table.Pairing.Reach()), fineIntervals)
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

// Derivatives returns those of the coordinates by the weights.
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

// Imitate returns weights whose forces have the shape of the splines, to about a percent
// at every distance. From there Move finds its way.
func (n *Network) Imitate(weights, coefficients []float64) ([]float64, error) {
	const roughly, steps = 1e-2, 80
	weights = slices.Clone(weights)
	firstConstant, _, _ := n.Constants()
	copy(weights[n.firstConstant:n.endConstant], coefficients[firstConstant:])
	for kind, p := range n.forces {
		if p.idle {
			continue
		}
		first, end := n.Span(kind)
		relative := mat.NewDense(len(p.nodes), len(p.nodes), nil)
		for i, size := range p.size {
			relative.Set(i, i, 1/size)
		}
		fit := curveFit{p, relative, times(p.splines, coefficients[first:end]), 0}
		if err := fit.run(weights, roughly*roughly*float64(len(p.nodes)), steps); err != nil {
			return nil, err
		}
	}
	return weights, nil
}

// stepsInMove is how many steps of the weights are worth a pass over the data.
const stepsInMove = 300

// Move implements Law. It fits one network after another, each making up for what those
// before it have missed.
func (n *Network) Move(weights []float64, target Target) ([]float64, error) {
	weights, missed := slices.Clone(weights), make([]float64, n.Size())
	for kind, p := range n.forces {
		if p.idle {
			continue
		}
		first, end := n.Span(kind)
		wanted, factor, err := target.makingUpFor(missed, first, end)
		if err != nil {
			return nil, err
		}
		curvature := symmetric(target.Curvature.SliceSym(first, end))
		fit := curveFit{p, p.metric(curvature, factor), times(p.splines, wanted), n.Finest}
		if err := fit.run(weights, n.Negligible/float64(len(n.forces)), stepsInMove); err != nil {
			return nil, err
		}
		forces, err := p.values(weights, p.nodes)
		if err != nil {
			return nil, err
		}
		floats.SubTo(missed[first:end], times(p.projection, forces), target.Coordinates[first:end])
	}
	if first, _, end := n.Constants(); first < end {
		wanted, _, err := target.makingUpFor(missed, first, end)
		copy(weights[n.firstConstant:], wanted)
		return weights, err
	}
	return weights, nil
}

// makingUpFor returns the best values of some coordinates once others have missed the target,
// with the factor of their curvature.
func (t Target) makingUpFor(missed []float64, first, end int) ([]float64, cholesky, error) {
	factor, ok := factorise(symmetric(t.Curvature.SliceSym(first, end)))
	if !ok {
		return nil, factor, data.ErrDiverged
	}
	wanted := solveWith(factor, column(times(t.Curvature, missed)[first:end])).RawMatrix().Data
	return floats.SubTo(wanted, t.Coordinates[first:end], wanted), factor, nil
}

// metric returns R such that |R e|² is the loss that an error e of the force at the nodes
// adds. What no spline holds of e costs as much as a B-spline of its size would.
func (p *pairNetwork) metric(curvature *mat.SymDense, factor cholesky) *mat.Dense {
	nodes, size := p.splines.Dims()
	stacked := mat.NewDense(size+nodes, nodes, nil)
	stacked.Slice(0, size, 0, nodes).(*mat.Dense).Mul(factor.TriDense, p.projection)

	density := make([]float64, size)
	for k := range density {
		density[k] = curvature.At(k, k) / max(mat.Dot(p.splines.ColView(k), p.splines.ColView(k)), 0.1)
	}
	remainder := stacked.Slice(size, size+nodes, 0, nodes).(*mat.Dense)
	remainder.Mul(p.splines, p.projection)
	for i, information := range times(p.splines, density) {
		remainder.Set(i, i, remainder.At(i, i)-1)
		floats.Scale(math.Sqrt(max(information, 0)), remainder.RawRowView(i))
	}
	var decomposition mat.QR
	var r mat.Dense
	decomposition.Factorize(stacked)
	decomposition.RTo(&r)
	return mat.DenseCopyOf(r.Slice(0, nodes, 0, nodes))
}
