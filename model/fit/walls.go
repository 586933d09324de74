package fit

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

// A core is as wide as so much of its distance, and a wall on a density as so much of their range.
const coreWidth, densityWallWidth = 1.0 / 8, 1.0 / 4

// An embedding energy that rises outwards by clearRise of its steepest slope goes on straight. Any other is
// bent up, so as to rise within a width.
const clearRise = 0.3

// walled returns a design with walls at the ends of the table's splines. Only matter gets them:
// measured particles with a cutoff, which do not pull by their masses.
func (t tableFit) walled(d model.Design, parameters []float64) model.Design {
	d.Cores, d.DensityWalls = nil, nil
	if !t.measured || d.Pairing.Cutoff == 0 || d.Pairing.MassCoupled {
		return d
	}
	channels := channelsOf(d)
	for _, u := range channels.withRole(manybody.Embedding) {
		s, steepest := t.table.Splines[u], t.largest(u, parameters)
		wall := func(edge, outwards float64) model.Wall {
			slope := -outwards * t.table.Curve(u, parameters).Value(edge)
			bend := max(clearRise*steepest-slope, 0) / 3
			return model.Wall{Edge: edge, Width: outwards * densityWallWidth * (s.High - s.Low), Slope: max(slope, 0), Force: bend}
		}
		d.DensityWalls = append(d.DensityWalls, [2]model.Wall{wall(s.Low, -1), wall(s.High, 1)})
	}
	for kind, s := range t.table.Pairs() {
		var core model.Wall
		if hasCore(s) {
			core = model.Wall{Edge: s.Low, Width: -coreWidth * s.Low, Slope: max(t.table.Curve(kind, parameters).Value(s.Low), 0)}
			core.Force = t.largest(kind, parameters) + t.embeddedPull(parameters)
		}
		d.Cores = append(d.Cores, core)
	}
	if !slices.ContainsFunc(d.Cores, func(w model.Wall) bool { return w != model.Wall{} }) {
		d.Cores = nil
	}
	return d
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

// embeddedPull bounds the force that the envelope of ρ still exerts on a pair inside its core.
func (t tableFit) embeddedPull(parameters []float64) (force float64) {
	channels, cutoff := channelsOf(t.model.Design), t.model.Design.Pairing.Cutoff
	for _, d := range channels.densities() {
		slope, density := 0.0, 0.0
		for _, u := range d.energies {
			slope = max(slope, t.largest(u, parameters))
		}
		for _, part := range d.parts {
			if s := t.table.Splines[part]; channels.Curves()[part-channels.first].Role == manybody.Density {
				density = max(density, math.Abs(t.table.Curve(part, parameters).Value(s.Low)))
			}
		}
		force += 2 * slope * density * 2 / cutoff // from both ends, and by the envelope's steepest slope
	}
	return force
}
