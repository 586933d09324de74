// Package report writes results for people: tables in four notations, and one
// self-contained HTML page.
package report

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
)

// A Page is a report: the findings first, then the evidence.
type Page struct {
	Title    string
	Findings []string
	Tables   []Table
	Sections []Section
}

// A Section is figures, tables and a player under a heading.
type Section struct {
	Heading string
	Notes   []string
	Tables  []Table
	Figures []*figure.Figure
	Player  *Player
}

// A Player shows several simulations of one system side by side.
type Player struct {
	Caption string    `json:"-"`
	Times   []float64 `json:"times"`
	Tracks  []Track   `json:"tracks"`
	// Links are pairs of particles to join by a line.
	Links [][2]int `json:"links,omitempty"`
}

// A Track is one simulation. Each frame holds x and y of one particle after another.
type Track struct {
	Label  string      `json:"label"`
	Colour string      `json:"colour"`
	Frames [][]float32 `json:"frames"`
}

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed player.js
	script string

	pageTemplate = template.Must(template.New("report").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(style) },
		"script": func() template.JS { return template.JS(script) },
		// A range goes below its median, to keep tables narrow.
		"stack": func(cell string) []string { return strings.SplitN(cell, " (", 2) },
		// As an image, an SVG can run no script, whatever its labels hold.
		"image": func(f *figure.Figure) (template.URL, error) {
			svg, err := f.SVG()
			return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), err
		},
	}).Parse(layout))
)

// Save writes the page into a folder, and its figures and tables for printed text that is so many inches wide.
func (p *Page) Save(dir *folder.Folder, inches float64, workers int) error {
	var figures []*figure.Figure
	tables := p.Tables
	for _, s := range p.Sections {
		figures, tables = slices.Concat(figures, s.Figures), slices.Concat(tables, s.Tables)
	}
	if err := figure.Save(dir, figures, inches, workers); err != nil {
		return err
	}
	for _, t := range tables {
		if err := dir.WriteBytes(folder.Tables+"/"+t.Name+".tex", []byte(t.LaTeX(inches))); err != nil {
			return err
		}
	}
	render := func(w io.Writer) error { return pageTemplate.Execute(w, p) }
	return dir.Write(folder.Report, render)
}
