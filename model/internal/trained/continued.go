package trained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// ChooseEnds returns the continuation of each curve that has data, by its network's name. The model must have none yet.
func (m *Model) ChooseEnds(windows []data.Trajectory) (all map[string]curve.Ends, err error) {
	seen, err := m.Seen(windows)
	if err != nil {
		return nil, err
	}
	known := map[*curve.Learned]curve.Data{}
	for _, c := range m.Curves {
		if d, hasData, err := m.dataOf(c, seen[c]); err != nil {
			return nil, err
		} else if hasData {
			known[c] = d
		}
	}
	for c, d := range known {
		if all == nil {
			all = map[string]curve.Ends{}
		}
		if all[c.Name], err = m.endsOf(c, d, known); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// dataOf returns a curve with the range of arguments over which training has shaped it. A flat one has no data.
func (m *Model) dataOf(c *curve.Learned, seen [][2]float64) (d curve.Data, hasData bool, err error) {
	d.Low, d.High = Hull(seen)
	band, fitted := m.BandOf(c)
	switch {
	case c.Quantity == curve.Number && fitted:
		d.Low, d.High = band.Low, band.High
	case seen == nil || c.Quantity == curve.Cosine || c.Quantity == curve.Torsion: // training shapes that for all angles
		return d, false, nil
	case c.Role == curve.Embedding: // as its band would be
		margin := lagrangian.DensityMargin * max(-d.Low, d.High)
		d.Low, d.High = min(d.Low, 0)-margin, max(d.High, 0)+margin
	case c.Role == curve.Potential && fitted && band.High == m.Pairing.Cutoff: // energies shape it up to there
		d.High = band.High
	default:
		d.Low, _ = c.Quantity.Of(d.Low)
		d.High, _ = c.Quantity.Of(d.High)
	}
	if d.Slope, err = m.slopeOf(c.Plain); err != nil || (c.Quantity == curve.Number && d.Low == d.High) {
		return d, false, err
	}
	steepest, err := d.Steepest()
	return d, steepest != 0, err
}

func (m *Model) slopeOf(f Function) (curve.Slope, error) {
	slope, err := graph.NewFunction(1, m.Weights, func(x graph.Expr, w *graph.Weights) graph.Expr {
		return x.Derivative(func(x graph.Expr) graph.Expr { return f(x, w) })
	})
	if err != nil {
		return nil, err
	}
	return slope.At, nil
}

// nearEnd is the factor by which data may fall short of a cutoff, and still count as reaching it.
const nearEnd = 1.05

func (m *Model) endsOf(c *curve.Learned, d curve.Data, known map[*curve.Learned]curve.Data) (e curve.Ends, err error) {
	switch {
	case c.Role == curve.Embedding:
		return d.Bowl()
	case c.Quantity == curve.Number:
		return d.BothWays()
	}
	if e.Below, err = m.below(c, d, known); err != nil {
		return e, err
	}
	switch end := float64(c.Cutoff); {
	case end > 0 && d.High*nearEnd >= end:
	case end > 0 && c.Ending == curve.AtZero:
		e.Above, err = d.AboveUntil(end)
	default:
		e.Above, err = d.Above()
	}
	return e, err
}

// below continues a curve towards zero. Between atoms V gets a wall, unless it only corrects another energy of the pairs.
func (m *Model) below(c *curve.Learned, d curve.Data, known map[*curve.Learned]curve.Data) (curve.Continuation, error) {
	inMatter := slices.ContainsFunc(c.Pairs, m.isMatter)
	switch {
	case inMatter && c.Fit == curve.FactorSpline:
		return d.BelowInMatter()
	case inMatter && c.Role == curve.Potential && m.Pairs.Beside() == "":
		pull, err := m.embeddingPull(known)
		if err != nil {
			return curve.Continuation{}, err
		}
		return d.Core(pull)
	}
	return d.Below()
}

// embeddingPull bounds the force that any embedding energy exerts on a pair, through ρ, at the least distance in the data.
func (m *Model) embeddingPull(known map[*curve.Learned]curve.Data) (force float64, err error) {
	e := m.Embedding
	byDensity, byDistance := make([]float64, e.Channels), make([]float64, e.Channels)
	for i, part := range e.Parts() {
		d, hasData := known[e.Curves()[i]]
		steepest := &byDensity[part.Channel]
		switch {
		case !hasData || part.Role == curve.Arm:
			continue
		case part.Role == curve.Density:
			steepest, d.High = &byDistance[part.Channel], d.Low
			if d.Slope, err = m.slopeOf(e.Curves()[i].At); err != nil {
				return 0, err
			}
		}
		slope, err := d.Steepest()
		if err != nil {
			return 0, err
		}
		*steepest = math.Max(*steepest, slope)
	}
	return 2 * floats.Dot(byDensity, byDistance), nil // from both ends
}

// isMatter reports whether a kind of pair is like two atoms: it has a cutoff, pulls by no mass or charge,
// and its data end as abruptly as a repulsion makes them. Soft particles that pass through each other
// come far nearer than they commonly are.
func (m *Model) isMatter(kind int) bool {
	const passing, rare = 3, 0.01
	coverage := m.Training.CoverageOf(kind)
	closest, _ := coverage.Extent()
	return m.Pairing.Cutoff > 0 && m.Pairing.Coupling() == "none" && passing*closest > coverage.Quantile(rare)
}
