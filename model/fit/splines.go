package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/laws"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

const (
	// A spline has a knot every knotSpacing in ln r, which holds a power law to 1e-6, and
	// from fewestSplines to mostSplines coefficients. The prior smooths what is too fine.
	knotSpacing, fewestSplines, mostSplines = 0.25, 31, 63
	// All kinds of pair together get about allSplines coefficients at most, but each at least coarsestSplines.
	allSplines, coarsestSplines = 400, 12
	// The curves of an embedding energy have few coefficients, since many would let them trade wiggles.
	embeddingSplines, radialSplines, angleSplines = 8, 14, 16
	// margin widens a spline's range by a factor, for the pairs that turn between frames.
	margin = 1.01
	// narrowestRange is the least ratio of a spline's ends.
	narrowestRange = 1.2
)

// newTable returns the model's law with a spline for each linear curve, over the data's range of it.
func newTable(m model.Model, windows []*leastsq.Window, workers int) (*leastsq.Table, error) {
	return tableOf(m, laws.Of(m.Design), windows, workers)
}

// tableOf is newTable for a law that may have more constants than the model, after all of its weights.
func tableOf(m model.Model, law *sites.Law, windows []*leastsq.Window, workers int) (*leastsq.Table, error) {
	trajectories := leastsq.Trajectories(windows, 0)
	splines := pairSplines(m, law, trajectories)
	// Energies need V, which is the integral of F from the cutoff.
	if frames, _ := framesWithEnergies(windows); frames != nil && m.Design.Pairing.Cutoff > 0 {
		for i, s := range splines {
			splines[i].Basis = spline.NewBasis(s.Low, s.Limit, s.Size())
		}
	}
	splines = append(splines, channelSplines(m.Design, law, splines)...)
	others, err := otherSplines(law, law.Curves[len(splines):], trajectories)
	o := leastsq.TableOptions{Workers: workers}
	o.FirstConstant, o.EndConstant = m.Design.Constants()
	o.EndConstant += law.Weights - laws.Of(m.Design).Weights
	table := leastsq.NewTable(law, append(splines, others...), o)
	table.Gauges = channelsOf(m.Design).gauges(false)
	return table, err
}

// channelSplines returns the splines of any embedding energy, given those of the pairs. The range of U is yet to be found.
func channelSplines(d model.Design, law *sites.Law, pairs []leastsq.Spline) (splines []leastsq.Spline) {
	form := laws.ManyBody(d)
	for i, c := range form.Curves() {
		s := leastsq.Spline{Curve: law.Curves[len(pairs)+i], Limit: math.Inf(1), Typical: 1}
		low, high, size := -1.0, 1.0, angleSplines
		switch c.Role {
		case manybody.Embedding:
			s.Typical, size = cmp.Or(d.Scales.Energy, 1), embeddingSplines
			if ends, isTrained := d.Continuations[s.Name]; isTrained {
				low, high = ends.Below.Edge, ends.Above.Edge
			}
		case manybody.Angular:
			s.Histogram = histogramOf(floats.Span(make([]float64, histogramSize), low, high))
		default:
			s.Limit = cmp.Or(s.Domain[1], s.Limit)
			low, high, size = math.Inf(1), 0, radialSplines
			for _, kind := range form.Kinds(c) {
				low, high = min(low, pairs[kind].Low), max(high, pairs[kind].High)
				s.Histogram = append(s.Histogram, pairs[kind].Histogram...)
			}
			s.Histogram = underEnvelope(s.Histogram, s.Limit)
			high = min(high, s.Limit)
			low = min(low, high/narrowestRange)
		}
		s.Basis = spline.NewEvenBasis(low, high, size)
		splines = append(splines, s)
	}
	return splines
}

// underEnvelope weighs distances by the square of the envelope, which says how much a ρ or an f matters there.
func underEnvelope(histogram [][2]float64, cutoff float64) (weighted [][2]float64) {
	total := 0.0
	for _, bin := range histogram {
		if bin[0] < cutoff {
			share := bin[1] * math.Pow(1-bin[0]/cutoff, 4)
			weighted = append(weighted, [2]float64{bin[0], share})
			total += share
		}
	}
	for i := range weighted {
		weighted[i][1] /= total
	}
	return weighted
}

// histogramOf sorts the arguments of a curve, and returns some that stand for all.
func histogramOf(x []float64) (histogram [][2]float64) {
	slices.Sort(x)
	typical := sample.Spread(x, histogramSize)
	for _, argument := range typical {
		histogram = append(histogram, [2]float64{argument, 1 / float64(len(typical))})
	}
	return histogram
}

// pairSplines returns the spline of F(r) for each kind of pair.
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

// otherSplines returns a coarse spline for each of the curves that can have one. The engine tells their ranges.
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
		s := leastsq.Spline{Curve: c, Limit: math.Inf(1), Histogram: histogramOf(x)}
		s.Basis = spline.NewBasis(x[0]/margin, x[len(x)-1]*margin, coarsestSplines)
		splines = append(splines, s)
	}
	return splines, nil
}
