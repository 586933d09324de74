package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

// maxPlottedCurves bounds the plot of a model with many types and channels.
const maxPlottedCurves = 48

func (t manyBodyTerm) plot(p plotter) (Plot, error) {
	plot := Plot{Name: "many_body", Caption: "The learned energy Σᵢ U(nᵢ) of the densities nᵢ = Σⱼ ρ(rᵢⱼ)"}
	if t.Angular {
		plot.Caption += " + Σⱼ<ₖ f(rᵢⱼ) f(rᵢₖ) g(θⱼᵢₖ)"
	}
	plot.Caption += ". The curves are not unique: U undoes a factor on n, and V can take over a part of ρ."
	if p.Training.CurveBands != nil {
		plot.Caption += " The bands hold for the choice that the fit made."
	}
	densities, err := t.densities(p)
	if err != nil {
		return plot, err
	}
	for i, c := range t.Curves() {
		trained := t.trainedRange(p, c, densities[c])
		if trained[0] >= trained[1] || i >= maxPlottedCurves {
			continue
		}
		curve, err := t.curveOf(p, c, trained)
		if err != nil {
			return plot, err
		}
		plot.Curves = append(plot.Curves, curve)
	}
	return plot, nil
}

// trainedRange returns the range of a curve's arguments in the data. It is empty if there are none.
func (t manyBodyTerm) trainedRange(p plotter, c manybody.Curve, densities []float64) (trained [2]float64) {
	switch {
	case c.Role == manybody.Angular:
		return [2]float64{-1, 1}
	case c.Role == manybody.Embedding && densities != nil:
		return [2]float64{slices.Min(densities), slices.Max(densities)}
	case c.Role == manybody.Embedding:
		return trained
	}
	return t.distanceRange(p.Training, c)
}

func (t manyBodyTerm) curveOf(p plotter, c manybody.Curve, trained [2]float64) (curve Curve, err error) {
	margin := 0.1 * (trained[1] - trained[0])
	curve = Curve{Title: t.titleOf(c), Trained: [][2]float64{trained}}
	switch c.Role {
	case manybody.Embedding:
		curve.XLabel, curve.YLabel = "density n", "U(n)"
		curve.X = evenly(trained[0]-2*margin, trained[1]+2*margin)
	case manybody.Angular:
		curve.XLabel, curve.YLabel = "angle θ, in degrees", "g(θ)"
		curve.X = each(evenly(0, math.Pi), math.Cos)
	default:
		curve.XLabel, curve.X = "distance r", evenly(max(trained[0]-margin, trained[0]/2), trained[1])
		curve.YLabel = map[manybody.Role]string{manybody.Density: "ρ(r)", manybody.Radial: "f(r)"}[c.Role]
	}
	if curve.Learned, err = t.values(p.Model, c, curve.X); err != nil {
		return curve, err
	}
	if p.Training.CurveBands != nil {
		curve.Low, curve.High = bandAround(curve.Learned, t.errorModes(p.Training, c, curve.X))
	}
	switch c.Role {
	case manybody.Embedding:
		curve.inEnergyUnits(p.Training, false)
	case manybody.Angular:
		curve.X, curve.Trained = evenly(0, 180), nil
		return curve, nil
	default:
		curve.inLengthUnits(p.Training)
	}
	curve.focus()
	return curve, nil
}

// values returns a curve, with any envelope.
func (t manyBodyTerm) values(m *Model, c manybody.Curve, x []float64) ([]float64, error) {
	return m.evaluate(1, x, func(x graph.Expr, w *graph.Weights) graph.Expr { return t.whole(c, x, w) })
}

// errorModes returns the modes of a curve's error at x. U has no error in the middle of x.
func (t manyBodyTerm) errorModes(record Training, c manybody.Curve, x []float64) [][]float64 {
	modes := record.CurveBands[t.Name(c)].modesAt(x)
	for i := 0; t.cutoffOf(c) > 0 && i < len(modes); i++ {
		floats.Mul(modes[i], each(x, func(r float64) float64 { return math.Pow(1-r/float64(t.cutoffOf(c)), 2) }))
	}
	if c.Role == manybody.Embedding {
		return energyModes(modes, x, len(x)/2)
	}
	return modes
}

func (t manyBodyTerm) titleOf(c manybody.Curve) string {
	titles := map[manybody.Role]string{
		manybody.Embedding: "Embedding energy", manybody.Density: "Density", manybody.Radial: "Arm", manybody.Angular: "Angle",
	}
	beforeTypes := map[manybody.Role][2]string{
		manybody.Embedding: {"of"}, manybody.Density: {"at", "from"},
		manybody.Radial: {"", "to"}, manybody.Angular: {"between", "and"},
	}
	words := []string{titles[c.Role]}
	for i, number := range []int{c.A, c.B} {
		if t.Types > 1 && number != manybody.Any {
			words = append(words, beforeTypes[c.Role][i], t.pairs.pairing.Types[number])
		}
	}
	if t.Channels > 1 {
		words = append(words, fmt.Sprint("in channel ", c.Channel))
	}
	return strings.Join(words, " ")
}
