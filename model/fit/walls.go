package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

// The width of a core is coreWidth of its distance, and that of a wall on a density is densityWallWidth of U's range.
const coreWidth, densityWallWidth = 1.0 / 8, 1.0 / 4

// An embedding energy that rises outwards by clearRise of its steepest slope goes on straight. Any other is bent up.
const clearRise = 0.3

// isMatter reports whether the law gets walls: whether it is of measured particles with a cutoff,
// which do not pull by their masses or charges.
func (t tableFit) isMatter() bool {
	pairing := t.model.Design.Pairing
	return t.measured && pairing.Cutoff > 0 && pairing.Coupling() == "none"
}

// walled returns the design with walls at the ends of the table's splines, if it has an embedding energy.
// Any other design gets its walls later, from withCores.
func (t tableFit) walled(d model.Design, parameters []float64) model.Design {
	d.Cores, d.DensityWalls = nil, nil
	if !t.isMatter() || !hasChannels(d) {
		return d
	}
	for _, u := range channelsOf(d).withRole(manybody.Embedding) {
		s, steepest := t.table.Splines[u], t.largest(u, parameters)
		wall := func(edge, outwards float64) model.Wall {
			rise := max(-outwards*t.table.Curve(u, parameters).Value(edge), 0)
			width := outwards * densityWallWidth * (s.High - s.Low)
			return model.Wall{Edge: edge, Width: width, Force: max(clearRise*steepest-rise, 0) / 3}
		}
		d.DensityWalls = append(d.DensityWalls, [2]model.Wall{wall(s.Low, -1), wall(s.High, 1)})
	}
	d.Cores = t.cores(func(kind int) (edge, force float64) {
		return t.table.Splines[kind].Low, t.largest(kind, parameters) + t.embeddedPull(parameters)
	})
	return d
}

// cores returns a wall for each kind of pair that has a core, or nil if none has.
func (t tableFit) cores(place func(kind int) (edge, force float64)) (cores []model.Wall) {
	if !slices.ContainsFunc(t.table.Pairs(), hasCore) {
		return nil
	}
	cores = make([]model.Wall, len(t.table.Pairs()))
	for kind, s := range t.table.Pairs() {
		if hasCore(s) {
			edge, force := place(kind)
			cores[kind] = model.Wall{Edge: edge, Width: -coreWidth * edge, Force: force}
		}
	}
	return cores
}

// withCores returns the finished model of a law with no embedding energy, with its walls. A network
// that repels ever more firmly below the data is the best guess there, so the wall begins where the repulsion stops rising.
func (s solution) withCores() (m model.Model, err error) {
	const deepest, steps, mostGrowth = 0.75, 25, 1.5
	m, t := s.model, s.table
	if !t.isMatter() || hasChannels(m.Design) || m.Design.Known.Formula != "" || s.chance > significance {
		return m, nil
	}
	m.Design.Cores = t.cores(func(kind int) (edge, force float64) {
		low := t.table.Splines[kind].Low
		r := floats.LogSpan(make([]float64, steps), low, deepest*low)
		_, forces, failure := s.model.PairLaw(kind, r)
		if err = cmp.Or(err, failure); err != nil {
			return low, 0
		}
		last := 0
		for last+1 < steps && 0 < forces[last] && forces[last] < forces[last+1] && forces[last+1] < mostGrowth*forces[last] {
			last++
		}
		return r[last], max(t.largest(kind, t.parameters), forces[last])
	})
	return m, err
}

// hasCore reports whether a kind of pair has data, which end as abruptly as a repulsion makes
// them. Soft particles that pass through each other come far nearer than the common distances.
func hasCore(s leastsq.Spline) bool {
	const passing = 3
	common, _ := commonDistances([]leastsq.Spline{s})
	return len(s.Histogram) > 0 && passing*s.Low > common
}

// largest returns the greatest size of one spline.
func (t tableFit) largest(i int, parameters []float64) (size float64) {
	curve := t.table.Curve(i, parameters)
	for _, x := range curve.Nodes(4) {
		size = max(size, math.Abs(curve.Value(x)))
	}
	return size
}

// embeddedPull bounds the force that an embedding energy exerts on a pair, through ρ, at the edge of its core.
func (t tableFit) embeddedPull(parameters []float64) (force float64) {
	channels, cutoff := channelsOf(t.model.Design), t.model.Design.Pairing.Cutoff
	for _, d := range channels.densities() {
		byDensity, byDistance := 0.0, 0.0
		for _, u := range d.energies {
			byDensity = max(byDensity, t.largest(u, parameters))
		}
		for _, part := range d.parts {
			if s := t.table.Splines[part]; channels.Curves()[part-channels.first].Role == manybody.Density {
				value, slope := t.table.Curve(part, parameters).At(new(s.Locate(s.Low)))
				room := 1 - s.Low/cutoff
				byDistance = max(byDistance, math.Abs(slope*room*room-2*value*room/cutoff))
			}
		}
		force += 2 * byDensity * byDistance // from both ends
	}
	return force
}
