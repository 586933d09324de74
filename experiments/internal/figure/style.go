package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Style is a line, markers, or both.
type Style struct {
	line   draw.LineStyle
	marker draw.GlyphStyle
}

// Each model keeps its style in every figure. The colours are Okabe and Ito's,
// which colour-blind readers can tell apart; the dashes survive grey print.
var (
	Truth       = newStyle(0xa0a0a0, 2.8, draw.CircleGlyph{})
	MCLNN       = newStyle(0x0072b2, 1.3, draw.CircleGlyph{}, 4, 2)
	Baseline    = newStyle(0xd55e00, 1.1, draw.TriangleGlyph{}, 5, 1.5, 1, 1.5)
	OriginalLNN = newStyle(0x009e73, 1.3, draw.PlusGlyph{}, 1.2, 1.6)
	NeuralODE   = newStyle(0xcc79a7, 1.1, draw.CrossGlyph{})
	HNN         = newStyle(0xe69f00, 1.3, draw.PyramidGlyph{}, 7, 2)
	LGNN        = newStyle(0x56b4e9, 1.3, draw.BoxGlyph{}, 2.5, 1.5)
	GNN         = newStyle(0x000000, 1.1, draw.RingGlyph{}, 3, 1.2, 1, 1.2, 1, 1.2)
	// Uncertainty is for a Filled series.
	Uncertainty = newStyle(0x9ccbe8, 7, draw.CircleGlyph{})
	// Reference is for others' values and for guides.
	Reference = newStyle(0x000000, 0.6, draw.SquareGlyph{})

	bandColour = color.RGBA{0xe6, 0xf0, 0xf7, 0xff}
	gridColour = color.Gray{0xe4}
)

func newStyle(rgb uint32, width vg.Length, shape draw.GlyphDrawer, dashes ...vg.Length) Style {
	colour := opaque(rgb)
	return Style{
		line:   draw.LineStyle{Color: colour, Width: width, Dashes: dashes},
		marker: draw.GlyphStyle{Color: colour, Shape: shape},
	}
}

// Colours is the number of colours that InColour chooses from.
const Colours = len(palette)

var palette = [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9}

// InColour returns the style in one of the palette's colours, for series that are not told apart by model.
func (s Style) InColour(i int) Style {
	s.line.Color = opaque(palette[i])
	s.marker.Color = s.line.Color
	return s
}

func opaque(rgb uint32) color.RGBA {
	return color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 0xff}
}

// WithMarkers returns the style with markers on its line.
func (s Style) WithMarkers() Style {
	s.marker.Radius = 2.4
	return s
}

// Markers returns the style with markers of the given radius, and no line.
func (s Style) Markers(radius float64) Style {
	s.line.Width, s.marker.Radius = 0, vg.Length(radius)
	return s
}

// Band returns a pale style of the same colour, for a Filled series.
func (s Style) Band() Style {
	const pale = 0.7
	whiten := func(x uint8) uint32 { return uint32(float64(x) + pale*float64(0xff-x)) }
	c := s.line.Color.(color.RGBA)
	return newStyle(whiten(c.R)<<16|whiten(c.G)<<8|whiten(c.B), Uncertainty.line.Width, draw.CircleGlyph{})
}

// Colour returns the style's colour for CSS.
func (s Style) Colour() string {
	c := s.line.Color.(color.RGBA)
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// stroke draws the style's line through each run of points. A run of one has no line, so it gets a marker.
func (s Style) stroke(c draw.Canvas, runs [][]vg.Point) {
	if s.line.Width == 0 {
		return
	}
	c.StrokeLines(s.line, c.ClipLinesXY(runs...)...)
	for _, run := range runs {
		if len(run) == 1 && s.marker.Radius == 0 {
			c.DrawGlyph(s.Markers(1.6).marker, run[0])
		}
	}
}

// thumbnail draws the style in a legend.
func (s Style) thumbnail(c draw.Canvas, from, to vg.Point) {
	if s.line.Width > 0 {
		c.StrokeLine2(s.line, from.X, from.Y, to.X, to.Y)
	}
	if s.marker.Radius > 0 {
		s.marker.Radius = max(s.marker.Radius, 2)
		c.DrawGlyphNoClip(s.marker, from.Add(to).Scale(0.5))
	}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
