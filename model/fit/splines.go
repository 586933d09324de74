package fit

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/laws"
)

const (
	// A spline has a knot every knotSpacing in ln r, which holds a power law to 1e-6, and
	// from fewestSplines to mostSplines coefficients. The prior smooths what is too fine.
	knotSpacing, fewestSplines, mostSplines = 0.25, 31, 63
	// allSplines bounds those of many kinds of pair, down to coarsestSplines each.
	allSplines, coarsestSplines = 400, 12
	// margin takes in where pairs turn between frames.
	margin = 1.01
	// narrowestRange is the least ratio of a spline's ends.
	narrowestRange = 1.2
)

// newTable returns the model's law with a spline for each linear curve, over the data's range of it.
func newTable(m model.Model, windows []*leastsq.Window, workers int) (*leastsq.Table, error) {
	return tableOf(m, laws.Of(m.Design), windows, workers)
}

// tableOf takes a law that may have more constants than the model, after all of its weights.
func tableOf(m model.Model, law *sites.Law, windows []*leastsq.Window, workers int) (*leastsq.Table, error) {
	trajectories := leastsq.Trajectories(windows, 0)
	splines := pairSplines(m, law, trajectories)
	others, err := otherSplines(law, law.Curves[len(splines):], trajectories)
	o := leastsq.TableOptions{Workers: workers}
	o.FirstConstant, o.EndConstant = m.Design.Constants()
	o.EndConstant += law.Weights - laws.Of(m.Design).Weights
	return leastsq.NewTable(law, append(splines, others...), o), err
}

// pairSplines returns those of F(r), for each kind of pair.
func pairSplines(m model.Model, law *sites.Law, trajectories []data.Trajectory) (splines []leastsq.Spline) {
	d, distances := m.Design, m.Training.Distances
	if d.Pairing.MassCoupled { // the record leaves out pairs that pull little
		d.Pairing.MassCoupled = false
		distances = d.Describe(trajectories, 0).Distances
	}
	for kind, coverage := range distances {
		low, high := coverage.Extent()
		if high == 0 {
			high = min(max(d.Scales.Length, 1), d.Pairing.Reach())
			low = high / 2
		}
		if spare := math.Sqrt(narrowestRange * low / high); spare > 1 { // a rollout may well leave so narrow a range
			low, high = low/spare, high*spare
		}
		size := min(max(int(math.Log(high/low)/knotSpacing)+spline.Order, fewestSplines), mostSplines)
		size = min(size, max(allSplines/len(distances), coarsestSplines))
		splines = append(splines, leastsq.Spline{
			Curve:     law.Curves[kind],
			Basis:     spline.NewBasis(low/margin, min(high*margin, d.Pairing.Reach()), size),
			Histogram: m.Training.Distances[kind].Histogram,
			Limit:     d.Pairing.Reach(),
		})
	}
	return splines
}

// histogramSize is how many arguments of a curve stand for all.
const histogramSize = 200

// otherSplines returns the coarsest for the linear ones among some curves. The engine tells their ranges.
func otherSplines(law *sites.Law, curves []*sites.Curve, trajectories []data.Trajectory) ([]leastsq.Spline, error) {
	wanted := func(c *sites.Curve) bool { return c.Splined && slices.Contains(curves, c) }
	if !slices.ContainsFunc(curves, wanted) {
		return nil, nil
	}
	arguments := make([][]float64, len(law.Curves))
	engine := law.Compile(sites.Options{Tabulated: wanted}).NewEngine()
	engine.Load(sites.Values{Weights: make([]float64, law.Weights)})
	for _, t := range trajectories {
		engine.Use(t.System)
		for _, state := range t.Frames {
			err := engine.Arguments(state, func(i int, x []float64) { arguments[i] = append(arguments[i], x...) })
			if err != nil {
				return nil, err
			}
		}
	}
	var splines []leastsq.Spline
	for i, c := range law.Curves {
		x := arguments[i]
		if len(x) == 0 {
			continue // its network stays loose
		}
		slices.Sort(x)
		s := leastsq.Spline{Curve: c, Limit: math.Inf(1)}
		s.Basis = spline.NewBasis(x[0]/margin, x[len(x)-1]*margin, coarsestSplines)
		typical := sample.Spread(x, histogramSize)
		for _, argument := range typical {
			s.Histogram = append(s.Histogram, [2]float64{argument, 1 / float64(len(typical))})
		}
		splines = append(splines, s)
	}
	return splines, nil
}
