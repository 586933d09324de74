package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// The curves of an embedding energy are not unique, so a fit chooses a gauge:
//
//   - U undoes a factor on a density. The mean density is positive, and the largest is ±1.
//   - g undoes a factor on f. Its RMS size is 1, apart from its envelope.
//   - Without angles, V undoes a slope of U. U begins level, and no step changes its mean slope.

// A channelTable finds the splines of an embedding energy in a table. They have the places of its curves.
type channelTable struct{ lagrangian.Embedding }

func channelsOf(d model.Design) channelTable { return channelTable{d.Terms().Embedding} }

// end returns the place after the last of the splines.
func (t channelTable) end() int { return t.First + len(t.Parts()) }

// where returns the places of the splines that pass a test.
func (t channelTable) where(test func(lagrangian.Part) bool) (places []int) {
	for i, c := range t.Parts() {
		if test(c) {
			places = append(places, t.First+i)
		}
	}
	return places
}

func (t channelTable) withRole(role curve.Role) []int {
	return t.where(func(c lagrangian.Part) bool { return c.Role == role })
}

// A density has the places of the splines that it is linear in, and of the energies that take it.
type density struct{ parts, energies []int }

// densities returns the densities that can be scaled apart. With angles, all types of a channel share their parts.
func (t channelTable) densities() (all []density) {
	for _, u := range t.Parts() {
		if u.Role != curve.Embedding || (t.Angular && u.A > 0) {
			continue
		}
		belongs := func(c lagrangian.Part) bool { return c.Channel == u.Channel && (t.Angular || c.A == u.A) }
		all = append(all, density{
			t.where(func(c lagrangian.Part) bool {
				return belongs(c) && (c.Role == curve.Density || c.Role == curve.Angular)
			}),
			t.where(func(c lagrangian.Part) bool { return belongs(c) && c.Role == curve.Embedding }),
		})
	}
	return all
}

// gauges returns the changes that no step may make. The scale of a density is fixed by its parts, which keeps
// it within U's range. With angles, U fixes it once the curves are shaped: a straight U then widens only the band of ρ.
func (t channelTable) gauges(shaped bool) (gauges []leastsq.Gauge) {
	for _, d := range t.densities() {
		switch {
		case !t.Angular:
			gauges = append(gauges, leastsq.Gauge{Splines: d.parts}, leastsq.Gauge{Splines: d.energies, Shift: true})
		case shaped:
			gauges = append(gauges, leastsq.Gauge{Splines: d.energies})
		default:
			gauges = append(gauges, leastsq.Gauge{Splines: d.parts})
		}
	}
	for _, f := range t.withRole(curve.Arm) {
		gauges = append(gauges, leastsq.Gauge{Splines: []int{f}})
	}
	return gauges
}

// leastTypical keeps a ρ or a g that begins small from being held there.
const leastTypical = 0.3

// regauged returns the same law in the gauge, with each U over the densities that its data now have.
func (t tableFit) regauged() (tableFit, error) {
	channels := channelsOf(t.model.Design)
	densities, err := t.table.Arguments(t.parameters, t.windows, channels.withRole(curve.Embedding))
	if err != nil {
		return t, err
	}
	parameters, splines := slices.Clone(t.parameters), slices.Clone(t.table.Splines)
	of := func(i int) []float64 { return t.table.Coefficients(i, parameters) }
	for _, f := range channels.withRole(curve.Arm) {
		own, size := channels.Parts()[f-channels.First], cmp.Or(splines[f].RMS(of(f)), 1)
		floats.Scale(1/size, of(f))
		for other := range channels.Types {
			g := channels.First + slices.Index(channels.Parts(), channels.Angle(own.Channel, own.B, other))
			floats.Scale(size, of(g))
			if other == own.B { // both neighbours bring this f
				floats.Scale(size, of(g))
			}
		}
	}
	for _, d := range channels.densities() {
		size, sum := 0.0, 0.0
		for _, u := range d.energies {
			size = max(size, floats.Norm(densities[u], math.Inf(1)))
			sum += floats.Sum(densities[u])
		}
		size = math.Copysign(cmp.Or(size, 1), sum)
		for _, part := range d.parts {
			floats.Scale(1/size, of(part))
		}
		for _, u := range d.energies {
			floats.Scale(1/size, densities[u])
			splines[u].Basis = densityBasis(densities[u], splines[u].Size())
			splines[u].Histogram = histogramOf(densities[u])
			slope := t.table.Curve(u, t.parameters)
			copy(of(u), splines[u].Smoothest(func(n float64) float64 { return size * slope.Value(size*n) }))
		}
	}
	for i := channels.First; i < channels.end(); i++ {
		s, least := &splines[i], leastTypical
		if s.IsEnergy {
			least = cmp.Or(t.model.Design.Scales.Energy, 1)
		}
		s.Typical = max(s.RMS(of(i)), least)
	}
	t.table, t.parameters = t.table.Rebased(splines), parameters
	t.law = t.table
	return t, nil
}

// inFinalGauge returns the table as the networks will have it, with its objective.
func (t tableFit) inFinalGauge() (_ tableFit, _ *leastsq.Objective, err error) {
	if t, err = t.regauged(); err == nil {
		t.table.Gauges = channelsOf(t.model.Design).gauges(true)
	}
	return t, t.objective(t.problem(1)), err
}

// densityBasis spans the densities with a margin, and zero, which an atom has when it is alone.
func densityBasis(densities []float64, size int) spline.Basis {
	low, high := 0.0, 0.0
	for _, n := range densities {
		low, high = min(low, n), max(high, n)
	}
	if low == high {
		high = 1
	}
	return spline.NewEvenBasis(low-lagrangian.DensityMargin, high+lagrangian.DensityMargin, size)
}
