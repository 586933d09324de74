package leastsq

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
)

// WithOwnWeights returns the weights, with those that no spline stands for taken from a table's parameters.
func (n *Network) WithOwnWeights(weights, parameters []float64) []float64 {
	weights = slices.Clone(weights)
	n.putWeights(weights, parameters)
	return weights
}

// Imitate returns weights whose forces have the shape of the splines, to about a percent
// at every distance. From there Move finds its way.
func (n *Network) Imitate(weights, coefficients []float64) ([]float64, error) {
	const errorOfImitation, steps = 1e-2, 80
	weights = slices.Clone(weights)
	for i, p := range n.curves {
		if p.idle {
			continue
		}
		fit := p.imitation(times(p.splines, n.Coefficients(i, coefficients)))
		if err := fit.run(weights, errorOfImitation*errorOfImitation*float64(len(p.nodes)), steps); err != nil {
			return nil, err
		}
	}
	return weights, nil
}

// imitation returns the fit to wanted values by their relative error. A square is fitted by its root,
// which could otherwise change its sign, and so leave a notch in the curve.
func (p *curveNetwork) imitation(wanted []float64) curveFit {
	fit := curveFit{curveNetwork: cmp.Or(p.root, p), metric: mat.NewDense(len(wanted), len(wanted), nil), wanted: wanted}
	for node, size := range p.size {
		if p.root != nil {
			wanted[node], size = math.Sqrt(max(wanted[node], 0)), math.Sqrt(size)
		}
		fit.metric.Set(node, node, 1/size)
	}
	return fit
}

// Resembles reports whether the networks' forces are near enough to the splines for Move.
func (n *Network) Resembles(weights, coefficients []float64) bool {
	own, err := n.Coordinates(weights)
	return err == nil && n.isNear(own, coefficients)
}

func (t *Table) isNear(own, wanted []float64) bool {
	const farthestStart = 0.1
	return t.RMS(floats.SubTo(make([]float64, len(own)), own, wanted)) < farthestStart*t.RMS(wanted)
}

// stepsInMove is how many steps of the weights are worth a pass over the data.
const stepsInMove = 300

// Move implements Law. It fits one network after another, each making up for what those
// before it have missed.
func (n *Network) Move(weights []float64, target Target) ([]float64, error) {
	weights, missed := slices.Clone(weights), make([]float64, n.Size())
	for i, p := range n.curves {
		first, end := n.Span(i)
		if p.idle {
			floats.ScaleTo(missed[first:end], -1, target.Coordinates[first:end])
			continue
		}
		wanted, factor, err := target.makingUpFor(missed, first, end)
		if err != nil {
			return nil, err
		}
		curvature := symmetric(target.Curvature.SliceSym(first, end))
		fit := curveFit{p, p.metric(curvature, factor), times(p.splines, wanted), n.Finest}
		if err := fit.run(weights, n.Negligible/float64(len(n.curves)), stepsInMove); err != nil {
			return nil, err
		}
		forces, err := p.values(weights, p.nodes)
		if err != nil {
			return nil, err
		}
		floats.SubTo(missed[first:end], times(p.projection, forces), target.Coordinates[first:end])
	}
	reached := slices.Clone(target.Coordinates)
	if first, end := n.Constants(); first < end {
		wanted, _, err := target.makingUpFor(missed, first, end)
		if err != nil {
			return nil, err
		}
		copy(reached[first:], wanted)
	}
	n.putWeights(weights, reached)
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
func (p *curveNetwork) metric(curvature *mat.SymDense, factor cholesky) *mat.Dense {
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
