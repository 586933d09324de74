package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const titleHeight = 18

func (f *Figure) rows() int { return (len(f.Panels) + f.Columns - 1) / f.Columns }

func (f *Figure) panelWidth() vg.Length {
	if f.printedWidth > 0 {
		return f.printedWidth / vg.Length(f.Columns)
	}
	return [...]vg.Length{4.6, 3.7, 3.1, 2.6}[min(f.Columns, 4)-1] * vg.Inch
}

func (f *Figure) size() (width, height vg.Length) {
	panelHeight := min(0.8*f.panelWidth(), 3*vg.Inch)
	if f.printedWidth > 0 { // the page must have room for a caption
		room := max(7.1*vg.Inch-f.legendHeight(), 4*vg.Inch) / vg.Length(f.rows())
		panelHeight = min(max(0.75*f.panelWidth(), 1.8*vg.Inch), 2.6*vg.Inch, room)
	}
	return vg.Length(f.Columns) * f.panelWidth(), vg.Length(f.rows())*panelHeight + f.legendHeight()
}

func (f *Figure) draw(c draw.Canvas) {
	tiles := draw.Tiles{
		Rows: f.rows(), Cols: f.Columns,
		PadTop: f.legendHeight(), PadBottom: 4, PadLeft: 4, PadRight: 4,
		PadX: 6, PadY: 2,
	}
	tile := func(i int) draw.Canvas { return tiles.At(c, i%f.Columns, i/f.Columns) }
	// Every panel gets the same data area, so that axes and titles line up.
	plots := make([]*plot.Plot, len(f.Panels))
	var margin vg.Point
	for i := range f.Panels {
		plots[i] = f.Panels[i].plot(f.panelWidth())
		labels := plots[i].DataCanvas(tile(i)).Min.Sub(tile(i).Min)
		margin = vg.Point{X: max(margin.X, labels.X), Y: max(margin.Y, labels.Y)}
	}
	title := text.Style{Color: color.Black, Font: sans(10), XAlign: text.XCenter, Handler: plot.DefaultTextHandler}
	if f.printedWidth > 0 {
		title.Font = sans(9)
	}
	for i, p := range plots {
		canvas, want := tile(i), draw.Crop(tile(i), margin.X, -8, margin.Y, -titleHeight)
		for range 3 { // gonum's own margins change a little with the size
			area := p.DataCanvas(canvas)
			canvas.Min = canvas.Min.Add(want.Min.Sub(area.Min))
			canvas.Max = canvas.Max.Add(want.Max.Sub(area.Max))
		}
		p.Draw(canvas)
		centre := min(want.Center().X, tile(i).Max.X-title.Width(f.Panels[i].Title)/2)
		c.FillText(title, vg.Point{X: centre, Y: want.Max.Y + 6}, f.Panels[i].Title)
	}
	f.drawLegend(c)
}
