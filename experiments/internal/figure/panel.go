package figure

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (p *Panel) plot(width vg.Length) *plot.Plot {
	chart := plot.New()
	chart.BackgroundColor = nil // it would cover the neighbours' labels
	chart.X.Label.Text, chart.Y.Label.Text = p.XLabel, p.YLabel
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(9), sans(8)
		axis.Label.Padding, axis.Padding = 3, 0
		axis.Tick.Length, axis.Tick.Label.Handler = 4, powersOfTen{plot.DefaultTextHandler}
	}
	if p.Heat != nil {
		chart.Add(heatMap{p})
		heatMap{p}.labelAxes(chart, width)
		return chart
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColour, gridColour
	chart.Add(bands(p.Bands), grid, contents{p})

	x, y := p.extents()
	fitAxis(&chart.X, x, p.LogX, 0, 0.03)
	fitAxis(&chart.Y, y, p.LogY, p.MinSpan, 0.06)
	if p.Categories != nil {
		labelCategories(&chart.X, p.Categories, width)
	}
	return chart
}

// extents returns the ranges that the axes must span.
func (p *Panel) extents() (x, y extent) {
	x, y = newExtent(), newExtent()
	for _, s := range p.Series {
		for _, values := range [][]float64{s.Y, s.Low, s.High} {
			for i, value := range values {
				if drawable(s.X[i], p.LogX) && drawable(value, p.LogY) {
					x.include(s.X[i])
					y.include(value)
				}
			}
		}
	}
	if p.YRange[0] < p.YRange[1] && drawable(p.YRange[0], p.LogY) && drawable(p.YRange[1], p.LogY) {
		y = extent{p.YRange[0], p.YRange[1]}
	}
	return x, y
}

type bands [][2]float64

func (b bands) Plot(c draw.Canvas, chart *plot.Plot) {
	x, _ := chart.Transforms(&c)
	for _, band := range b {
		left, right := x(band[0]), max(x(band[1]), x(band[0])+1)
		bottom, top := c.Min.Y, c.Max.Y
		corners := []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
		c.FillPolygon(bandColour, c.ClipPolygonX(corners))
	}
}

// contents draws a panel's series. A line breaks where a point cannot be drawn.
type contents struct{ *Panel }

func (p contents) Plot(c draw.Canvas, chart *plot.Plot) {
	x, exactY := chart.Transforms(&c)
	// Clipping loses its digits on a point that is far outside, and a dashed line to there never ends.
	const farOutside = 1e5
	y := func(value float64) vg.Length { return min(max(exactY(value), -farOutside), farOutside) }
	for _, s := range p.Series {
		if s.Filled {
			var outline []vg.Point
			for i := range s.X {
				if drawable(s.Low[i], p.LogY) && drawable(s.High[i], p.LogY) {
					outline = slices.Insert(outline, len(outline)/2,
						vg.Point{X: x(s.X[i]), Y: y(s.Low[i])}, vg.Point{X: x(s.X[i]), Y: y(s.High[i])})
				}
			}
			c.FillPolygon(s.Style.line.Color, c.ClipPolygonXY(outline))
			continue
		}
		lines := [][]vg.Point{nil}
		for i := range s.X {
			if !drawable(s.X[i], p.LogX) || !drawable(s.Y[i], p.LogY) {
				lines = append(lines, nil)
				continue
			}
			point := vg.Point{X: x(s.X[i]), Y: y(s.Y[i])}
			lines[len(lines)-1] = append(lines[len(lines)-1], point)
			if s.Low != nil && drawable(s.Low[i], p.LogY) && drawable(s.High[i], p.LogY) {
				bar := draw.LineStyle{Color: s.Style.line.Color, Width: 0.8}
				c.StrokeLine2(bar, point.X, y(s.Low[i]), point.X, y(s.High[i]))
			}
			if s.Style.marker.Radius > 0 {
				c.DrawGlyph(s.Style.marker, point)
			}
		}
		s.Style.stroke(c, lines)
	}
}
