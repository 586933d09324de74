// Package plot samples what a model has learned, as the curves of a report's figures.
package plot

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/explain"
	"github.com/mclnn-go/mclnn/model/internal/record"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

const curvePoints = 300

// A Plot shows what one term of a model has learned.
type Plot struct {
	// Name is a word that suits a file name.
	Name, Caption string
	Curves        []Curve
}

// A Curve is a learned function of one number.
type Curve struct {
	Title, XLabel, YLabel string
	X, Learned            []float64
	// Low and High, if given, are the edges of a 95% band.
	Low, High []float64
	// True is the true function, if that is known.
	True []float64
	// Guide, if given, is a familiar function to compare with.
	Guide      []float64
	GuideLabel string
	// Trained lists the intervals of X that the training data cover.
	Trained [][2]float64
	// LogX and YRange say how the curve is best seen. A zero YRange means all of it.
	LogX   bool
	YRange [2]float64
}

// All returns a plot of each learned part of a model, given the windows that trained it. A true law, which
// may be nil, is drawn beside it, and so are the good ones among the formulas.
func All(m *trained.Model, windows []data.Trajectory, truth *data.Law, formulas []explain.Explanation) (plots []Plot, err error) {
	p := plotter{Model: m, windows: windows, truth: truth, formulas: formulas}
	if p.seen, err = m.Seen(windows); err != nil {
		return nil, err
	}
	for _, draw := range []func() (Plot, error){
		p.kinetic, p.potential, p.embedding, p.bonded, p.threeBody, p.functions, p.drag, p.pairFriction, p.field,
	} {
		plot, err := draw()
		if err != nil {
			return nil, err
		}
		if len(plot.Curves) > 0 {
			plots = append(plots, plot)
		}
	}
	return plots, nil
}

// A plotter draws one model. Its plot of a part that the model lacks has no curves.
type plotter struct {
	*trained.Model
	windows  []data.Trajectory
	seen     map[*curve.Learned][][2]float64
	truth    *data.Law
	formulas []explain.Explanation
}

func evenly(low, high float64) []float64 { return floats.Span(make([]float64, curvePoints), low, high) }

// alignAt shifts the learned energy to meet the true one at x.
func (c *Curve) alignAt(x float64) {
	i := floats.NearestIdx(c.X, x)
	floats.AddConst(c.True[i]-c.Learned[i], c.Learned)
}

// within returns the values from the first trained x to the last, and at least one.
func (c *Curve) within(values []float64) []float64 {
	first := floats.NearestIdx(c.X, c.Trained[0][0])
	last := floats.NearestIdx(c.X, c.Trained[len(c.Trained)-1][1])
	return values[first : last+1]
}

// inData returns the values in the trained ranges, without the gaps between the ranges.
func (c *Curve) inData(values []float64) (seen []float64) {
	for _, trained := range c.Trained {
		seen = append(seen, values[floats.NearestIdx(c.X, trained[0]):floats.NearestIdx(c.X, trained[1])+1]...)
	}
	return seen
}

// focus sets YRange around the values in the trained ranges, since a network may shoot off outside them.
func (c *Curve) focus() {
	values := c.Learned
	if c.True != nil {
		values = c.True
	}
	low, high := values, values
	if c.Low != nil {
		low, high = c.Low, c.High
	}
	least, most := slices.Min(c.inData(low)), slices.Max(c.inData(high))
	room := 0.7 * (most - least)
	c.YRange = [2]float64{max(least-room, slices.Min(low)), min(most+room, slices.Max(high))}
}

// inLengthUnits adds the unit of length to the x label, if it is known.
func (c *Curve) inLengthUnits(t record.Training) {
	if _, length := t.UnitNames(); length != "" {
		c.XLabel += ", in " + length
	}
}

// inEnergyUnits converts an energy or a force to the data's units, if those are known.
func (c *Curve) inEnergyUnits(t record.Training, isForce bool) {
	energy, length := t.UnitNames()
	if energy == "" {
		return
	}
	c.YLabel += ", in " + energy
	if isForce {
		c.YLabel += "/" + cmp.Or(length, "length")
	}
	for _, values := range [][]float64{c.Learned, c.Low, c.High, c.Guide} {
		floats.Scale(t.EnergyFactor(), values)
	}
}
