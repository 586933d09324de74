package figure

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// WritePDF writes the figure at its printed size, for text that is so many inches wide.
func (f *Figure) WritePDF(w io.Writer, inches float64) error {
	printed := f.forPrint(inches)
	canvas := newPDF(printed.size())
	width, height := printed.size()
	printed.draw(draw.NewCanvas(canvas, width, height))
	return canvas.save(w)
}

// forPrint returns a copy with lettered panels and plain labels, in as many columns as fit.
func (f *Figure) forPrint(inches float64) *Figure {
	const narrowest = 1.6 // inches
	printed := f.Relabelled(Plain)
	printed.printedWidth = vg.Length(inches) * vg.Inch
	printed.Columns = max(1, min(f.Columns, int(inches/narrowest)))
	if f.Columns == 4 && printed.Columns == 3 { // each row is then two
		printed.Columns = 2
	}
	for i := 0; len(f.Panels) > 1 && i < min(len(f.Panels), 26); i++ {
		printed.Panels[i].Title = fmt.Sprintf("(%c) %s", 'a'+i, printed.Panels[i].Title)
	}
	return printed
}

// Relabelled returns a copy in which a function has changed every label.
func (f *Figure) Relabelled(rename func(string) string) *Figure {
	renamed := &Figure{Name: f.Name, Caption: f.Caption, Columns: f.Columns, Panels: slices.Clone(f.Panels)}
	for i := range renamed.Panels {
		p := &renamed.Panels[i]
		p.Title, p.XLabel, p.YLabel = rename(p.Title), rename(p.XLabel), rename(p.YLabel)
		p.Categories, p.Series = slices.Clone(p.Categories), slices.Clone(p.Series)
		for k, name := range p.Categories {
			p.Categories[k] = rename(name)
		}
		for k, s := range p.Series {
			p.Series[k].Label = rename(s.Label)
		}
	}
	return renamed
}

var (
	configKey   = regexp.MustCompile(`\b(?:(?:mclnn|data|evaluation|system(?:\.constants)?)\.|(baseline|neural_ode|original_lnn|hnn|lgnn|gnn)\.)(\w+)`)
	joinedWords = regexp.MustCompile(`\b[a-z]{2,}(?:_[a-z]{2,})+\b`)
	plainNames  = map[string]string{"hidden": "hidden layers", "lr": "learning rate", "optimizer": "optimiser", "dt": "time step"}
)

// Plain words the config's keys in a label as a paper would: "baseline.lr" is "baseline learning rate".
func Plain(label string) string {
	label = configKey.ReplaceAllStringFunc(label, func(key string) string {
		parts := configKey.FindStringSubmatch(key)
		if plain, listed := plainNames[parts[2]]; listed {
			parts[2] = plain
		}
		return strings.TrimSpace(parts[1] + " " + parts[2])
	})
	return joinedWords.ReplaceAllStringFunc(label, func(words string) string { return strings.ReplaceAll(words, "_", " ") })
}

// powersOfTen sets a number like 2e−6 with a raised exponent.
type powersOfTen struct{ text.Handler }

// exponentSize is the smallest type in a figure, in points.
const exponentSize = 7

var scientific = regexp.MustCompile(`^(−?[\d.]+)e([−-]?\d+)$`)

func splitPower(number string) (base, exponent string) {
	parts := scientific.FindStringSubmatch(number)
	if parts == nil {
		return number, ""
	}
	return strings.TrimPrefix(parts[1]+"×10", "1×"), strings.ReplaceAll(parts[2], "-", "−")
}

func (h powersOfTen) Box(number string, f font.Font) (width, height, depth vg.Length) {
	base, exponent := splitPower(number)
	width, height, depth = h.Handler.Box(base, f)
	raised, _, _ := h.Handler.Box(exponent, sans(exponentSize))
	return width + raised, height, depth
}

func (h powersOfTen) Draw(c vg.Canvas, number string, style text.Style, at vg.Point) {
	base, exponent := splitPower(number)
	if exponent == "" || style.Rotation != 0 {
		h.Handler.Draw(c, number, style, at)
		return
	}
	whole, _, _ := h.Box(number, style.Font)
	baseWidth, _, _ := h.Handler.Box(base, style.Font)
	at.X += vg.Length(style.XAlign) * whole
	style.XAlign, style.Handler = text.XLeft, h.Handler
	h.Handler.Draw(c, base, style, at)
	style.Font = sans(exponentSize)
	h.Handler.Draw(c, exponent, style, at.Add(vg.Point{X: baseWidth, Y: 3}))
}
