package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

// distanceRange returns the range of the distances that a ρ or an f took in the data, or zeros.
func (t manyBodyTerm) distanceRange(record Training, c manybody.Curve) [2]float64 {
	extent := record.distancesOf(t.Kinds(c)...)
	extent[1] = min(extent[1], cmp.Or(float64(t.cutoffOf(c)), extent[1]))
	if extent[0] > extent[1] {
		return [2]float64{}
	}
	return extent
}

// densityRange returns the densities over which a U is known: those of its band, or else those in the
// data and zero, with the margin that a band would have.
func (t manyBodyTerm) densityRange(p plotter, c manybody.Curve) ([2]float64, error) {
	if band, fitted := p.Training.CurveBands[t.Name(c)]; fitted {
		return [2]float64{band.Low, band.High}, nil
	}
	densities, err := t.densities(p)
	seen := append(densities[c], 0)
	low, high := slices.Min(seen), slices.Max(seen)
	margin := manybody.DensityMargin * max(-low, high)
	return [2]float64{low - margin, high + margin}, err
}

// densities returns the arguments of each U in some frames of the data.
func (t manyBodyTerm) densities(p plotter) (map[manybody.Curve][]float64, error) {
	const mostWindows = 200
	law, curves, densities := p.Design.lawOf(t), t.Curves(), map[manybody.Curve][]float64{}
	engine := law.Compile(sites.Options{Tabulated: func(c *sites.Curve) bool { return c.IsEnergy }}).NewEngine()
	engine.Load(sites.Values{Weights: p.Weights})
	keep := func(curve int, n []float64) { densities[curves[curve]] = append(densities[curves[curve]], n...) }
	for _, window := range sample.Spread(p.windows, mostWindows) {
		engine.Use(window.System)
		for _, state := range sample.Spread(window.Frames, max(mostWindows/len(p.windows), 1)) {
			if err := engine.Arguments(state, keep); err != nil {
				return nil, err
			}
		}
	}
	return densities, nil
}

// below continues a ρ or an f towards zero.
func (t manyBodyTerm) below(p plotter, c manybody.Curve, d curve.Data) (curve.Continuation, error) {
	if slices.ContainsFunc(t.Kinds(c), p.isMatter) {
		return d.BelowInMatter()
	}
	return d.Below()
}

// pull bounds the force that the term exerts on a pair, through ρ, at the least distance in the data.
func (t manyBodyTerm) pull(p plotter) (force float64, err error) {
	byDensity, byDistance := make([]float64, t.Channels), make([]float64, t.Channels)
	for _, c := range t.Curves() {
		if c.Role != manybody.Embedding && c.Role != manybody.Density {
			continue
		}
		d, err := t.curves[c].data(p)
		if err != nil {
			return 0, err
		}
		if d == nil {
			continue
		}
		steepest := &byDensity[c.Channel]
		if c.Role == manybody.Density {
			steepest, d.High = &byDistance[c.Channel], d.Low
			d.Slope = func(r []float64) ([]float64, error) {
				return p.evaluate(1, r, func(r graph.Expr, w *graph.Weights) graph.Expr {
					return r.Derivative(func(r graph.Expr) graph.Expr { return t.whole(c, r, w) })
				})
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
