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
	bandLabel = "training range"
	// An entry is a sample of its line, a space, its label and a gap.
	sampleWidth, sampleSpace, entryGap = 22, 4, 12
	rowHeight, legendMargin            = 13, 3.5
)

var legendText = text.Style{Color: color.Black, Font: sans(9), YAlign: text.YCenter, Handler: plot.DefaultTextHandler}

// legendEntries returns the first series with each label.
func (f *Figure) legendEntries() (entries []Series) {
	add := func(s Series) {
		if !slices.ContainsFunc(entries, func(e Series) bool { return e.Label == s.Label }) {
			entries = append(entries, s)
		}
	}
	for _, p := range f.Panels {
		for i := 0; p.Heat == nil && i < len(p.Series); i++ {
			add(p.Series[i])
		}
	}
	if slices.ContainsFunc(f.Panels, func(p Panel) bool { return len(p.Bands) > 0 }) {
		add(Series{Label: bandLabel, Style: Style{line: draw.LineStyle{Color: bandColour, Width: 9}}})
	}
	return entries
}

func legendWidth(entries ...Series) (width vg.Length) {
	for _, e := range entries {
		width += sampleWidth + sampleSpace + legendText.Width(e.Label) + entryGap
	}
	return width - entryGap
}

// legendRows wraps the entries to the figure's width.
func (f *Figure) legendRows() [][]Series {
	rows := [][]Series{nil}
	for _, e := range f.legendEntries() {
		last := &rows[len(rows)-1]
		if *last != nil && legendWidth(append(*last, e)...) > vg.Length(f.Columns)*f.panelWidth()-2*legendMargin {
			rows = append(rows, []Series{e})
		} else {
			*last = append(*last, e)
		}
	}
	return rows
}

func (f *Figure) legendHeight() vg.Length {
	return vg.Length(len(f.legendRows()))*rowHeight + 2*legendMargin
}

func (f *Figure) drawLegend(c draw.Canvas) {
	for i, row := range f.legendRows() {
		at := vg.Point{X: c.Center().X - legendWidth(row...)/2, Y: c.Max.Y - legendMargin - (vg.Length(i)+0.5)*rowHeight}
		for _, e := range row {
			e.Style.thumbnail(c, at, at.Add(vg.Point{X: sampleWidth}))
			c.FillText(legendText, at.Add(vg.Point{X: sampleWidth + sampleSpace, Y: 1}), e.Label)
			at.X += legendWidth(e) + entryGap
		}
	}
}
