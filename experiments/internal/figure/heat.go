package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// heatMap draws each series of a panel as a row of tiles. The larger a value, the darker its tile, by its logarithm.
type heatMap struct{ *Panel }

func (p heatMap) labelAxes(chart *plot.Plot, width vg.Length) {
	var rows plot.ConstantTicks
	for i, s := range p.Series {
		rows = append(rows, plot.Tick{Value: float64(i), Label: s.Label})
	}
	chart.Y.Min, chart.Y.Max, chart.Y.Tick.Marker = -0.5, float64(len(rows))-0.5, rows
	labelCategories(&chart.X, p.Categories, width)
}

func (p heatMap) Plot(c draw.Canvas, chart *plot.Plot) {
	x, y := chart.Transforms(&c)
	_, values := p.extents()
	style := text.Style{Font: sans(8), XAlign: text.XCenter, YAlign: text.YCenter, Handler: chart.Y.Tick.Label.Handler}
	for row, s := range p.Series {
		for i, value := range s.Y {
			if !drawable(value, true) {
				continue
			}
			darkness := math.Log(value/values.low) / max(math.Log(values.high/values.low), math.Ln10)
			left, right, bottom, top := x(s.X[i]-0.5), x(s.X[i]+0.5), y(float64(row)-0.5), y(float64(row)+0.5)
			c.FillPolygon(shade(darkness), []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
			if style.Color = color.Black; darkness > 0.55 {
				style.Color = color.White
			}
			if written := p.Heat(value); style.Width(written) < right-left {
				c.FillText(style, vg.Point{X: (left + right) / 2, Y: (bottom + top) / 2}, written)
			}
		}
	}
}

// shade goes from pale to dark blue, and so keeps its order in grey print.
func shade(darkness float64) color.Color {
	between := func(pale, dark float64) uint8 { return uint8(pale + darkness*(dark-pale)) }
	return color.RGBA{between(0xe6, 0x00), between(0xf0, 0x45), between(0xf7, 0x7e), 0xff}
}
