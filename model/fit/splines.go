package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

const (
	// A spline has a knot every knotSpacing in ln r, which holds a power law to 1e-6, and
	// from fewestSplines to mostSplines coefficients. The prior smooths what is too fine.
	knotSpacing, fewestSplines, mostSplines = 0.25, 31, 63
	// All kinds of pair together get about allSplines coefficients at most, but each at least coarsestSplines.
	allSplines, coarsestSplines = 400, 12
	// The curves of an embedding energy have few coefficients, since many would let them trade wiggles.
	embeddingSplines, radialSplines, angleSplines = 8, 14, 16
	// Without angles there is little to trade with, and U can follow a square root over a wide range.
	loneEmbeddingSplines = 20
	// margin widens a spline's range by a factor, for the pairs that turn between frames.
	margin = 1.01
	// narrowestRange is the least ratio of a spline's ends.
	narrowestRange = 1.2
)

// newTable returns the model's law with a spline for each linear curve, over the data's range of it.
func newTable(m model.Model, windows []*leastsq.Window, workers int) (*leastsq.Table, error) {
	terms, trajectories := m.Design.Terms(), leastsq.Trajectories(windows, 0)
	splines := pairSplines(terms, m.Training, trajectories)
	// Energies need V, which is the integral of F from the cutoff.
	if frames, _ := framesWithEnergies(windows); frames != nil && terms.Pairing.Cutoff > 0 {
		for i, s := range splines {
			splines[i].Basis = spline.NewBasis(s.Low, s.Limit, s.Size())
		}
	}
	splines = append(splines, channelSplines(terms, splines)...)
	others, err := otherSplines(terms, terms.Curves[len(splines):], trajectories)
	o := leastsq.TableOptions{Workers: workers}
	o.FirstConstant, o.EndConstant = terms.ConstantWeights()
	table := leastsq.NewTable(terms.Law(), append(splines, others...), o)
	table.Gauges = channelTable{terms.Embedding}.gauges(false)
	return table, err
}

// channelSplines returns the splines of any embedding energy, given those of the pairs. The range of U is yet to be found.
func channelSplines(terms *lagrangian.List, pairs []leastsq.Spline) (splines []leastsq.Spline) {
	for _, c := range terms.Embedding.Curves() {
		s := leastsq.Spline{Curve: c.InLaw, Limit: cmp.Or(float64(c.Cutoff), math.Inf(1)), Typical: 1}
		low, high, size := -1.0, 1.0, angleSplines
		switch c.Quantity {
		case curve.Number:
			s.Typical, size = cmp.Or(terms.Scales.Energy, 1), embeddingSplines
			if !terms.Embedding.Angular {
				size = loneEmbeddingSplines
			}
			if c.Ends != (curve.Ends{}) { // it is trained
				low, high = c.Ends.Below.Edge, c.Ends.Above.Edge
			}
		case curve.Cosine:
			s.Histogram = histogramOf(floats.Span(make([]float64, histogramSize), low, high))
		default:
			low, high, size = math.Inf(1), 0, radialSplines
			for _, kind := range c.Pairs {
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
func pairSplines(terms *lagrangian.List, training model.Training, trajectories []data.Trajectory) (splines []leastsq.Spline) {
	distances := training.Distances
	if terms.Pairing.MassCoupled { // the record leaves out pairs that pull little
		uncoupled := *terms
		uncoupled.Pairing.MassCoupled = false
		distances = trained.Describe(&uncoupled, trajectories, 0).Distances
	}
	for kind, coverage := range distances[:min(len(terms.Potentials), len(distances))] {
		low, high := coverage.Extent()
		if high == 0 {
			high = min(max(terms.Scales.Length, 1), terms.Pairing.Reach())
			low = high / 2
		}
		if spare := math.Sqrt(narrowestRange * low / high); spare > 1 { // a rollout may well leave so narrow a range
			low, high = low/spare, high*spare
		}
		size := min(max(int(math.Log(high/low)/knotSpacing)+spline.Order, fewestSplines), mostSplines)
		size = min(size, max(allSplines/len(distances), coarsestSplines))
		splines = append(splines, leastsq.Spline{
			Curve:     terms.Potentials[kind].InLaw,
			IsPair:    true,
			Basis:     spline.NewBasis(low/margin, min(high*margin, terms.Pairing.Reach()), size),
			Histogram: training.Distances[kind].Histogram,
			Limit:     terms.Pairing.Reach(),
		})
	}
	return splines
}

// histogramSize is how many arguments of a curve stand for all.
const histogramSize = 200

// otherSplines returns a spline for each of the curves that can have one. The engine tells their ranges.
func otherSplines(terms *lagrangian.List, curves []*curve.Learned, trajectories []data.Trajectory) (splines []leastsq.Spline, err error) {
	curves = slices.DeleteFunc(slices.Clone(curves), func(c *curve.Learned) bool { return !c.InLaw.Splined })
	if len(curves) == 0 {
		return nil, nil
	}
	arguments, err := terms.Arguments(curves, make([]float64, terms.Size), trajectories)
	if err != nil {
		return nil, err
	}
	for i, c := range curves {
		if len(arguments[i]) == 0 {
			continue // its network stays loose
		}
		size, s := coarsestSplines, leastsq.Spline{Curve: c.InLaw, Limit: math.Inf(1), Histogram: histogramOf(arguments[i])}
		if c.Fit == curve.FineSpline {
			size = min(max(allSplines/len(curves), coarsestSplines), fewestSplines)
		}
		low, high := slices.Min(arguments[i]), slices.Max(arguments[i])
		if c.Quantity == curve.Torsion {
			low, high = -math.Pi, math.Pi
		}
		if spare := (margin - 1) * cmp.Or(high-low, 1); c.InLaw.Even {
			s.Basis = spline.NewEvenBasis(low-spare, high+spare, size)
		} else {
			s.Basis = spline.NewBasis(low/margin, high*margin, size)
		}
		splines = append(splines, s)
	}
	return splines, nil
}
