// Package figure draws grids of panels with gonum/plot, and saves each as SVG,
// PNG, PDF and the CSV of its numbers.
package figure

import (
	"bytes"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/text"
)

// DotsPerInch is the resolution of a PNG. Only tests change it.
var DotsPerInch = 200

// A Figure is panels in rows of Columns, under one legend.
type Figure struct {
	// Name is the file name, without extension.
	Name, Caption string
	Columns       int
	Panels        []Panel

	svg []byte
	// printedWidth is set in the copy that goes into a PDF.
	printedWidth vg.Length
}

// A Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	// Categories, if given, name the x values 0, 1, 2, ...
	Categories []string
	// YRange, if set, fixes the y axis. Otherwise it spans the data, and at least MinSpan.
	YRange  [2]float64
	MinSpan float64
	// Bands are intervals of x to shade as training data.
	Bands  [][2]float64
	Series []Series
	// Heat, if set, makes the panel a heat map with a row for each series, and words its values.
	Heat func(float64) string
}

// A Series is points of one style. Those that cannot be drawn are skipped.
type Series struct {
	Label string
	Style Style
	X, Y  []float64
	// Low and High, if given, draw a range at each point.
	Low, High []float64
	// Filled draws those ranges as one band, and no line.
	Filled bool
}

// Width returns the figure's width in CSS pixels.
func (f *Figure) Width() int {
	width, _ := f.size()
	return int(width.Dots(96))
}

// SVG returns the figure as SVG.
func (f *Figure) SVG() ([]byte, error) {
	if f.svg == nil {
		canvas := vgsvg.New(f.size())
		page := draw.New(canvas)
		page.SetColor(color.White) // a PNG begins white, and an SVG clear
		page.Fill(page.Path())
		f.draw(page)
		var out bytes.Buffer
		if _, err := canvas.WriteTo(&out); err != nil {
			return nil, err
		}
		// These fonts have the same widths, and most machines have one of them.
		const family = "font-family:Liberation Sans"
		f.svg = bytes.ReplaceAll(out.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
	}
	return f.svg, nil
}

func (f *Figure) writePNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(f.size()), vgimg.UseDPI(DotsPerInch))
	f.draw(draw.New(canvas))
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, canvas.Image())
}

func (f *Figure) writeCSV(w io.Writer) error {
	cell := func(values []float64, i int) string {
		if i >= len(values) || math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return ""
		}
		return text.Float(values[i])
	}
	rows := [][]string{strings.Split(folder.FigureHeader, ",")}
	for _, p := range f.Panels {
		add := func(cells ...string) {
			rows = append(rows, append([]string{p.Title, p.XLabel, p.YLabel}, cells...))
		}
		for _, band := range p.Bands {
			add(bandLabel, "", "", cell(band[:], 0), cell(band[:], 1))
		}
		for _, s := range p.Series {
			for i, x := range s.X {
				place := cell(s.X, i)
				if p.Categories != nil {
					place = p.Categories[int(math.Round(x))]
				}
				add(s.Label, place, cell(s.Y, i), cell(s.Low, i), cell(s.High, i))
			}
		}
	}
	return text.WriteCSV(w, rows...)
}

// Save writes the figures into a folder, on the given number of cores. Their PDFs are so many inches wide.
func Save(dir *folder.Folder, figures []*Figure, inches float64, workers int) error {
	var names []string
	for _, f := range figures {
		names = append(names, f.file("svg"), f.file("png"), f.file("pdf"), f.file("csv"))
	}
	if err := dir.Claim(names...); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(workers)
	for _, f := range figures {
		group.Go(func() error {
			svg, err := f.SVG()
			if err != nil {
				return err
			}
			return errors.Join(
				dir.WriteBytes(f.file("svg"), svg),
				dir.Write(f.file("png"), f.writePNG),
				dir.Write(f.file("pdf"), func(w io.Writer) error { return f.WritePDF(w, inches) }),
				dir.Write(f.file("csv"), f.writeCSV),
			)
		})
	}
	return group.Wait()
}

func (f *Figure) file(extension string) string {
	return folder.Figures + "/" + f.Name + "." + extension
}
