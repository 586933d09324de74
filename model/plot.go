package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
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

// Plots returns a plot of each learned term, given the windows that trained the
// model. A true law, which may be nil, is drawn beside it. Its potentials, if it
// has any, must be of the model's kinds of pair and coupling. A law with error bars
// also gets the good ones among the formulas, which are those of Explain.
func (m *Model) Plots(windows []data.Trajectory, truth *data.Law, formulas ...Explanation) ([]Plot, error) {
	var plots []Plot
	for _, t := range m.Design.terms() {
		plot, err := t.plot(plotter{m, windows, truth, formulas})
		if err != nil {
			return nil, err
		}
		if len(plot.Curves) > 0 {
			plots = append(plots, plot)
		}
	}
	return plots, nil
}

// A plotter is what terms draw their curves from.
type plotter struct {
	*Model
	windows  []data.Trajectory
	truth    *data.Law
	formulas []Explanation
}

// speeds returns the range of the speeds in the data.
func (p plotter) speeds() (slowest, fastest float64) {
	slowest = math.Inf(1)
	for _, window := range p.windows {
		for _, frame := range window.Frames {
			for i := range len(frame.V) / 3 {
				speed := r3.Norm(geometry.At(frame.V, i))
				slowest, fastest = min(slowest, speed), max(fastest, speed)
			}
		}
	}
	return slowest, fastest
}

// speedCurve samples a function of speed over the speeds in the data.
func (p plotter) speedCurve(
	label string, learned func([]float64) ([]float64, error), truth func(float64) float64,
) (c Curve, err error) {
	slowest, fastest := p.speeds()
	c = Curve{XLabel: "speed", YLabel: label, X: evenly(0, 1.15*fastest), Trained: [][2]float64{{slowest, fastest}}}
	if p.truth != nil {
		c.True = each(c.X, truth)
	}
	c.Learned, err = learned(c.X)
	return c, err
}

func evenly(low, high float64) []float64 { return floats.Span(make([]float64, curvePoints), low, high) }

// each returns f of every x.
func each(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}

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

// seen returns the values in the trained ranges, without the gaps between the ranges.
func (c *Curve) seen(values []float64) (seen []float64) {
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
	least, most := slices.Min(c.seen(low)), slices.Max(c.seen(high))
	room := 0.7 * (most - least)
	c.YRange = [2]float64{max(least-room, slices.Min(low)), min(most+room, slices.Max(high))}
}
