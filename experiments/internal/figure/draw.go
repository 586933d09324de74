package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendHeight = 20
	titleHeight  = 18
	bandLabel    = "training range"
)

func (f *Figure) rows() int { return (len(f.Panels) + f.Columns - 1) / f.Columns }

func (f *Figure) size() (width, height vg.Length) {
	panelWidth := [...]vg.Length{4.6, 3.7, 3.1, 2.6}[min(f.Columns, 4)-1] * vg.Inch
	return vg.Length(f.Columns) * panelWidth, vg.Length(f.rows())*min(0.8*panelWidth, 3*vg.Inch) + legendHeight
}

func (f *Figure) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	tiles := draw.Tiles{Rows: f.rows(), Cols: f.Columns, PadTop: legendHeight, PadBottom: 4, PadLeft: 4, PadRight: 4, PadX: 6, PadY: 2}
	tile := func(i int) draw.Canvas { return tiles.At(c, i%f.Columns, i/f.Columns) }
	// Every panel gets the same data area, so that axes and titles line up.
	plots, margin := make([]*plot.Plot, len(f.Panels)), vg.Point{}
	for i := range f.Panels {
		plots[i] = f.Panels[i].plot()
		labels := plots[i].DataCanvas(tile(i)).Min.Sub(tile(i).Min)
		margin = vg.Point{X: max(margin.X, labels.X), Y: max(margin.Y, labels.Y)}
	}
	title := text.Style{Color: color.Black, Font: sans(10), XAlign: text.XCenter, Handler: plot.DefaultTextHandler}
	for i, p := range plots {
		canvas, want := tile(i), draw.Crop(tile(i), margin.X, -8, margin.Y, -titleHeight)
		for range 3 { // gonum's own margins change a little with the size
			area := p.DataCanvas(canvas)
			canvas.Min, canvas.Max = canvas.Min.Add(want.Min.Sub(area.Min)), canvas.Max.Add(want.Max.Sub(area.Max))
		}
		p.Draw(canvas)
		c.FillText(title, vg.Point{X: want.Center().X, Y: want.Max.Y + 6}, f.Panels[i].Title)
	}
	f.drawLegend(c)
}

func (f *Figure) drawLegend(c draw.Canvas) {
	const sample, gap = 22, 12
	var entries []Series
	add := func(s Series) {
		if !slices.ContainsFunc(entries, func(e Series) bool { return e.Label == s.Label }) {
			entries = append(entries, s)
		}
	}
	for _, p := range f.Panels {
		for _, s := range p.Series {
			add(s)
		}
	}
	if slices.ContainsFunc(f.Panels, func(p Panel) bool { return len(p.Bands) > 0 }) {
		add(Series{Label: bandLabel, Style: Style{line: draw.LineStyle{Color: bandColour, Width: 9}}})
	}
	style := text.Style{Color: color.Black, Font: sans(9), YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
	width := func() (total vg.Length) {
		for _, e := range entries {
			total += sample + 4 + style.Width(e.Label) + gap
		}
		return total - gap
	}
	for width() > c.Size().X-8 && style.Font.Size > 5 {
		style.Font.Size -= 0.5
	}
	at := vg.Point{X: c.Center().X - width()/2, Y: c.Max.Y - legendHeight/2}
	for _, e := range entries {
		e.Style.thumbnail(c, at, at.Add(vg.Point{X: sample}))
		c.FillText(style, at.Add(vg.Point{X: sample + 4, Y: 1}), e.Label)
		at.X += sample + 4 + style.Width(e.Label) + gap
	}
}

func (p *Panel) plot() *plot.Plot {
	chart := plot.New()
	chart.BackgroundColor = nil // it would cover the neighbours' labels
	chart.X.Label.Text, chart.Y.Label.Text = p.XLabel, p.YLabel
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(9), sans(8), 3
		axis.Padding, axis.Tick.Length = 0, 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColour, gridColour
	chart.Add(bands(p.Bands), grid, contents{p})

	x, y := newExtent(), newExtent()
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
	fitAxis(&chart.X, x, p.LogX, 0, 0.03)
	fitAxis(&chart.Y, y, p.LogY, p.MinSpan, 0.06)
	if p.Categories != nil {
		var ticks plot.ConstantTicks
		for i, name := range p.Categories {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
		chart.X.Min, chart.X.Max, chart.X.Tick.Marker = -0.5, float64(len(ticks))-0.5, ticks
		widest := slices.MaxFunc(p.Categories, func(a, b string) int { return len(a) - len(b) })
		if len(widest)*len(ticks) > 50 {
			chart.X.Tick.Label.Rotation, chart.X.Tick.Label.XAlign, chart.X.Tick.Label.YAlign = 0.45, text.XRight, text.YCenter
		}
	}
	return chart
}

type bands [][2]float64

func (b bands) Plot(c draw.Canvas, chart *plot.Plot) {
	x, _ := chart.Transforms(&c)
	for _, band := range b {
		left, right := x(band[0]), max(x(band[1]), x(band[0])+1)
		c.FillPolygon(bandColour, c.ClipPolygonX([]vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}}))
	}
}

// contents draws a panel's series. A line breaks where a point cannot be drawn.
type contents struct{ *Panel }

func (p contents) Plot(c draw.Canvas, chart *plot.Plot) {
	x, y := chart.Transforms(&c)
	for _, s := range p.Series {
		if s.Filled {
			var outline []vg.Point
			for i := range s.X {
				outline = append(outline, vg.Point{X: x(s.X[i]), Y: y(s.Low[i])})
			}
			for i := range slices.Backward(s.X) {
				outline = append(outline, vg.Point{X: x(s.X[i]), Y: y(s.High[i])})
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
				c.StrokeLine2(draw.LineStyle{Color: s.Style.line.Color, Width: 0.8}, point.X, y(s.Low[i]), point.X, y(s.High[i]))
			}
			if s.Style.marker.Radius > 0 {
				c.DrawGlyph(s.Style.marker, point)
			}
		}
		if s.Style.line.Width > 0 {
			c.StrokeLines(s.Style.line, c.ClipLinesXY(lines...)...)
		}
	}
}
