// Package present decides what a report shows: it turns outcomes into findings,
// tables and figures.
package present

import (
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

// A look is the label and style that a model has in every figure and table.
type look struct {
	label string
	style figure.Style
}

var (
	truth = look{"Truth", figure.Truth}
	looks = map[model.Kind]look{
		model.MCLNN:       {"MCLNN", figure.MCLNN},
		model.Baseline:    {"Baseline LNN", figure.Baseline},
		model.OriginalLNN: {"Original LNN", figure.OriginalLNN},
		model.NeuralODE:   {"Neural ODE", figure.NeuralODE},
		model.HNN:         {"HNN", figure.HNN},
		model.LGNN:        {"LGNN", figure.LGNN},
		model.GNN:         {"GNN", figure.GNN},
	}
	mclnn = looks[model.MCLNN]
)

func (l look) series(x, y []float64) figure.Series {
	return figure.Series{Label: l.label, Style: l.style, X: x, Y: y}
}

// markers returns the look with markers of the given radius, and no line.
func (l look) markers(radius float64) look { return look{l.label, l.style.Markers(radius)} }

// value turns what was not measured into NaN, which figures and tables leave out.
func value(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func number(x *float64) string { return report.Number(value(x)) }

// figureSection returns a section that holds only figures.
func figureSection(heading string, figures ...*figure.Figure) report.Section {
	return report.Section{Heading: heading, Figures: figures}
}

// grid returns a figure with at most three panels in a row.
func grid(name, caption string, panels ...figure.Panel) *figure.Figure {
	columns := min(len(panels), 3)
	if len(panels) == 4 {
		columns = 2
	}
	return &figure.Figure{Name: name, Caption: caption, Columns: columns, Panels: panels}
}
