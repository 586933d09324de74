package fit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A network follows a spline best if it takes and gives numbers near 1. This file chooses the scales for that.

// rescaled sizes the networks by the guessed forces, where the survey lacked the masses, mistook
// the field or saw mostly kicks. The lower quartile suits a law that spans decades.
func (t tableFit) rescaled() tableFit {
	d := &t.model.Design
	if !t.measured || (d.Masses.Names == nil && !has(*d, lagrangian.FromOutside|lagrangian.Given) && !t.motion.traits().random) {
		return t
	}
	hasData := func(s leastsq.Spline) bool { return s.Histogram != nil }
	bondsShareScale := d.Topology.Bonds != nil && has(*d, lagrangian.Given)
	if !slices.ContainsFunc(t.table.Pairs(), hasData) || bondsShareScale {
		return t
	}
	nearest := 0.0
	if t.motion.traits().random { // soft particles may pass through each other, but only the common distances show a force
		var farthest float64
		nearest, farthest = commonDistances(t.table.Pairs())
		d.Scales.Length, d.Scales.LogWidth = geometry.LogScales(nearest, farthest)
	}
	var sizes []float64
	for kind, s := range t.table.Pairs() {
		size := leastsq.Envelope(t.table.Curve(kind, t.parameters))
		for _, bin := range s.Histogram {
			if bin[0] >= nearest {
				sizes = append(sizes, size(bin[0])*bin[0])
			}
		}
	}
	slices.Sort(sizes)
	d.Scales.Energy = max(sizes[len(sizes)/4]*d.Scales.LogWidth, 1e-200)
	d.Scales.Mass = stat.Mean(t.model.Weigh(t.windows[0].System).Masses, nil)
	return t
}

// commonDistances returns the range of all but the nearest hundredth, over all kinds of pair.
func commonDistances(pairs []leastsq.Spline) (low, high float64) {
	const shareOfRare = 0.01
	low = math.Inf(1)
	for _, s := range pairs {
		below := 0.0
		for _, bin := range s.Histogram {
			below += bin[1]
			if below > shareOfRare {
				low, high = min(low, bin[0]), max(high, bin[0])
			}
		}
	}
	return low, high
}

// widenedEnergy returns a scale of energy that keeps the network smooth where a core's V falls
// through zero into a well. The network gives asinh(V/Energy), which would turn a sharp corner there if Energy were small.
func (t tableFit) widenedEnergy(coefficients []float64) float64 {
	scales, cutoff := t.model.Design.Scales, t.model.Design.Pairing.Cutoff
	if cutoff == 0 || !t.measured { // without a cutoff the network can move V's zero
		return scales.Energy
	}
	for kind, basis := range t.table.Pairs() {
		force, nodes, energy := t.table.Curve(kind, coefficients), basis.Nodes(4), 0.0
		for i := len(nodes) - 2; i >= 0; i-- {
			before, f := energy, force.Value(nodes[i])
			energy += f * (nodes[i+1] - nodes[i])
			ramp := 1 - nodes[i]/cutoff
			if before*energy < 0 && isInCore(nodes[i], cutoff) {
				scales.Energy = max(scales.Energy, math.Abs(f)*nodes[i]*scales.LogWidth/(ramp*ramp))
			} else if t.table.HasFactors() && isInCore(nodes[i], cutoff) { // V then offsets ρ, and may cross zero anywhere
				scales.Energy = max(scales.Energy, math.Abs(energy)/(ramp*ramp)/2)
			}
		}
	}
	return scales.Energy
}

// isInCore reports whether a distance is clear of the cutoff, near which any V falls to zero.
func isInCore(r, cutoff float64) bool {
	const endOfCore = 0.7
	return r < endOfCore*cutoff
}

// sizes returns those of the written functions, with the typical value of each that has splines.
func (t tableFit) sizes() map[string]lagrangian.Size {
	terms := t.model.Design.Terms()
	sizes := maps.Clone(terms.Sizes)
	for symbol, size := range sizes {
		var values []float64
		for _, c := range terms.Function(symbol).Curves {
			if i := slices.IndexFunc(t.table.Splines, func(s leastsq.Spline) bool { return s.Name == c.Name }); i >= 0 {
				values = append(values, t.typicalValues(i, c.Quantity)...)
			}
		}
		if slices.Sort(values); values != nil && values[len(values)/4] > 0 {
			size.Value = values[len(values)/4]
			sizes[symbol] = size
		}
	}
	return sizes
}

// typicalValues returns the size of the function that a spline stands for. One of a distance may span
// decades, and has a size for each place of its data.
func (t tableFit) typicalValues(spline int, q curve.Quantity) (values []float64) {
	s, logWidth := t.table.Splines[spline], cmp.Or(t.model.Design.Scales.LogWidth, 1)
	for _, bin := range s.Histogram {
		value, span := s.RMS(t.table.Coefficients(spline, t.parameters)), (s.High-s.Low)/2
		if q == curve.Distance {
			value, span = leastsq.Envelope(t.table.Curve(spline, t.parameters))(bin[0]), bin[0]*logWidth
		}
		if s.IsEnergy { // the spline is its slope
			value *= span
		}
		values = append(values, value)
	}
	return values
}
