package figure

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A pdfCanvas is a page whose text stays text. gonum's own garbles every character beyond ASCII.
// It draws with PDF's operators, whose coordinates are gonum's.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height float64
}

func newPDF(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	fixed := time.Unix(0, 0).UTC() // so that the same figure is the same file
	doc.SetCreationDate(fixed)
	doc.SetModificationDate(fixed)
	doc.SetCatalogSort(true)
	doc.AddUTF8FontFromBytes("sans", "", slices.Clone(liberationsansregular.TTF)) // it writes into them
	doc.SetFont("sans", "", 9)
	doc.AddPage()
	c := &pdfCanvas{doc, height.Points()}
	c.write("0 J 1 j") // butt caps and round joins
	return c
}

func (c *pdfCanvas) save(w io.Writer) error { return c.doc.Output(w) }

func (c *pdfCanvas) write(format string, args ...any) {
	c.doc.RawWriteStr(fmt.Sprintf(format, args...))
}

func (c *pdfCanvas) Push()                    { c.write("q") }
func (c *pdfCanvas) Pop()                     { c.write("Q") }
func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.write("%.2f w", w) }
func (c *pdfCanvas) Translate(p vg.Point)     { c.write("1 0 0 1 %.2f %.2f cm", p.X, p.Y) }
func (c *pdfCanvas) Scale(x, y float64)       { c.write("%.4f 0 0 %.4f 0 0 cm", x, y) }
func (c *pdfCanvas) Stroke(p vg.Path)         { c.write("%s S", pathOperators(p)) }
func (c *pdfCanvas) Fill(p vg.Path)           { c.write("%s f", pathOperators(p)) }

// DrawImage is never called, since figures are lines and text.
func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("a figure cannot hold an image")
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.write("%.4f %.4f %.4f %.4f 0 0 cm", cos, sin, -sin, cos)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.write("%.2f %.2f d", pattern, offset)
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	r, g, b, _ := colour.RGBA()
	rgb := fmt.Sprintf("%.3f %.3f %.3f", float64(r)/0xffff, float64(g)/0xffff, float64(b)/0xffff)
	c.write("%s rg %[1]s RG", rgb)
}

// lookalikes stand in for the superscripts that the font lacks.
var lookalikes = strings.NewReplacer("⁻", "¯", "⁰", "º")

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, words string) {
	words = strings.Map(func(r rune) rune {
		if glyph, _ := face.Face.GlyphIndex(nil, r); glyph == 0 {
			return '?'
		}
		return r
	}, lookalikes.Replace(words))
	c.doc.SetFontSize(face.Font.Size.Points())
	c.doc.Text(at.X.Points(), c.height-at.Y.Points(), words)
}

func pathOperators(path vg.Path) string {
	var out strings.Builder
	operator := "m"
	add := func(p vg.Point) {
		fmt.Fprintf(&out, "%.2f %.2f %s ", p.X, p.Y, operator)
		operator = "l"
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			operator = "m"
			add(part.Pos)
		case vg.CloseComp:
			out.WriteString("h ")
		case vg.ArcComp: // those of markers, which are small
			const sides = 12
			for k := range sides + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(k)/sides)
				add(part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius)))
			}
		default:
			add(part.Pos)
		}
	}
	return out.String()
}
