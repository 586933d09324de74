package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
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
	panelHeight := min(0.8*panelWidth, 3*vg.Inch)
	return vg.Length(f.Columns) * panelWidth, vg.Length(f.rows())*panelHeight + legendHeight
}

func (f *Figure) draw(c draw.Canvas) {
	tiles := draw.Tiles{
		Rows: f.rows(), Cols: f.Columns,
		PadTop: legendHeight, PadBottom: 4, PadLeft: 4, PadRight: 4,
		PadX: 6, PadY: 2,
	}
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
			canvas.Min = canvas.Min.Add(want.Min.Sub(area.Min))
			canvas.Max = canvas.Max.Add(want.Max.Sub(area.Max))
		}
		p.Draw(canvas)
		c.FillText(title, vg.Point{X: want.Center().X, Y: want.Max.Y + 6}, f.Panels[i].Title)
	}
	f.drawLegend(c)
}

// legendEntries returns the first series with each label.
func (f *Figure) legendEntries() (entries []Series) {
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
	return entries
}

func (f *Figure) drawLegend(c draw.Canvas) {
	const sample, gap = 22, 12
	entries := f.legendEntries()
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
