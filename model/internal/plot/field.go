package plot

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// field gives each field's φ along each axis, through the middle of the particles that feel it.
func (p plotter) field() (Plot, error) {
	t := p.Field
	if t == nil {
		return Plot{}, nil
	}
	const caption = "The learned potential from outside, for a unit mass, " +
		"along each axis through the middle of the data. " +
		"With it the linear and angular momenta are no longer conserved; the energy still is."
	plot := Plot{Name: "external", Caption: caption}
	for field := range min(t.Fields(), maxPlottedKinds) {
		seen := p.coordinatesIn(field)
		for _, axis := range t.Axes {
			if seen[axis] == nil || slices.Min(seen[axis]) == slices.Max(seen[axis]) {
				continue
			}
			c, err := p.alongAxis(field, axis, seen)
			if err != nil {
				return plot, err
			}
			plot.Curves = append(plot.Curves, c)
		}
	}
	return plot, nil
}

// coordinatesIn collects, by axis, the coordinates of the particles that feel a field.
func (p plotter) coordinatesIn(field int) (seen [3][]float64) {
	for _, window := range p.windows {
		for _, frame := range window.Frames {
			for i, x := range frame.Q {
				if p.Field.FieldOf(window.System, i/3) == field {
					seen[i%3] = append(seen[i%3], x)
				}
			}
		}
	}
	return seen
}

// alongAxis samples φ along one axis, with the other coordinates at their means.
func (p plotter) alongAxis(field, axis int, seen [3][]float64) (c Curve, err error) {
	t := p.Field
	low, high := slices.Min(seen[axis]), slices.Max(seen[axis])
	c = Curve{XLabel: "xyz"[axis : axis+1], YLabel: "potential", Trained: [][2]float64{{low, high}}}
	c.X = evenly(low-0.1*(high-low), high+0.1*(high-low))
	if len(t.Types) > 0 {
		c.Title = "Type " + t.Types[field]
	}
	var place [3]float64
	for a := range place {
		place[a] = floats.Sum(seen[a]) / float64(len(seen[a]))
	}
	c.Learned, err = p.Evaluate(1, c.X, func(x graph.Expr, w *graph.Weights) graph.Expr {
		var along []graph.Expr
		for _, a := range t.Axes {
			if a == axis {
				along = append(along, x)
			} else {
				along = append(along, x.Scale(0).Shift(place[a]))
			}
		}
		return t.PerMass(field, along, w)
	})
	if err == nil && p.truth != nil {
		c.True = sample.Each(c.X, func(x float64) float64 {
			place[axis] = x
			return p.truth.FieldPotential(place)
		})
		c.alignAt((low + high) / 2)
	}
	return c, err
}
