package present

import (
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
)

// PaperWidths is the paper's table of widths: the layers, and the training and
// validation loss on the linear spring.
var PaperWidths = []struct {
	Hidden            string
	Train, Validation float64
}{{"[2, 2]", 1.2e-3, 1.5e-3}, {"[4, 4]", 7.98e-9, 2.36e-8}, {"[8, 8]", 9.86e-9, 3.80e-8}, {"[16, 16]", 9.76e-9, 3.02e-8}}

// Widths sets the cells of the width sweep beside the paper's values.
func Widths(cells []Cell) (report.Table, *figure.Figure) {
	t := report.Table{Caption: "Hidden widths on the linear spring. Training stops at a loss of 1e-8, or when the epochs run out."}
	t.Add("Hidden", "Train loss", "Validation", "Epochs", "Paper: train", "Paper: validation")
	var names []string
	var x []float64
	var ours, theirs [2][]float64
	for i, paper := range PaperWidths {
		m := cells[i].Metrics.MCLNN
		t.Add(paper.Hidden, fmt.Sprintf("%.2e", m.TrainLoss), fmt.Sprintf("%.2e", value(m.ValidationLoss)), fmt.Sprint(m.Epochs), fmt.Sprintf("%.2e", paper.Train), fmt.Sprintf("%.2e", paper.Validation))
		if m.ValidationLoss == nil {
			t.Rows[i+1][2] = "diverged"
		}
		names, x = append(names, paper.Hidden), append(x, float64(i))
		ours[0], ours[1] = append(ours[0], m.TrainLoss), append(ours[1], value(m.ValidationLoss))
		theirs[0], theirs[1] = append(theirs[0], paper.Train), append(theirs[1], paper.Validation)
	}
	var panels []figure.Panel
	for k, title := range []string{"Training", "Validation"} {
		panels = append(panels, figure.Panel{Title: title, XLabel: "hidden layers", YLabel: "loss", LogY: true, Categories: names, Series: []figure.Series{
			{Label: "Paper", Style: figure.Reference.Markers(3.6), X: x, Y: theirs[k]},
			{Label: mclnn.label + ", this run", Style: mclnn.style.WithMarkers(), X: x, Y: ours[k]},
		}})
	}
	return t, grid("width", "The losses of the width table, beside the paper's.", panels...)
}

// Paper returns the report of a reproduction.
func Paper(outcomes []*evaluate.Outcome, widths []Cell) (*report.Page, error) {
	page := &report.Page{Title: "MCLNN: the paper's experiments", Findings: paperFindings(outcomes), Tables: []report.Table{Starts(outcomes...), Comparison(outcomes...)}}
	var potentials, starts, forces, losses []figure.Panel
	var tasks []report.Section
	var potentialCaption string
	for _, o := range outcomes {
		name := o.Config.Name
		figures, err := learnedFunctions(o)
		if err != nil {
			return nil, err
		}
		for _, f := range figures {
			if f.Name == "potential" {
				f.Panels[0].Title = name
				potentials, potentialCaption = append(potentials, f.Panels[0]), f.Caption
			}
		}
		starts = append(starts, startsPanel(o, name))
		forces = append(forces, forcePanels(o, name)...)
		losses = append(losses, lossPanel(o.Learned, name))
		section := dynamics(o, "The first start in detail: "+name, name+"_")
		section.Tables = []report.Table{symmetry(o)}
		tasks = append(tasks, section)
	}
	training := report.Section{Heading: "Training", Tables: []report.Table{Training(outcomes...)}, Figures: []*figure.Figure{grid("loss", lossCaption, losses...)}}
	if forces != nil {
		training.Figures = append(training.Figures, grid("baseline_force", forceCaption, forces...))
	}
	table, chart := Widths(widths)
	page.Sections = slices.Concat(
		[]report.Section{
			{Heading: "Unseen starts", Figures: []*figure.Figure{grid("unseen_starts", startsCaption, starts...)}},
			{Heading: "The learned laws", Figures: []*figure.Figure{grid("potential", potentialCaption, potentials...)}},
		},
		tasks, []report.Section{training, {Heading: "Width", Tables: []report.Table{table}, Figures: []*figure.Figure{chart}}})
	return page, nil
}

func paperFindings(outcomes []*evaluate.Outcome) (findings []string) {
	// span words the range of a measurement over the tasks.
	span := func(measure func(*evaluate.Metrics) float64) string {
		values := apply(outcomes, func(o *evaluate.Outcome) float64 { return measure(&o.Metrics) })
		if slices.ContainsFunc(values, math.IsNaN) {
			return "not known for every task"
		}
		return report.Number(slices.Min(values)) + " to " + report.Number(slices.Max(values))
	}
	for _, o := range outcomes {
		for _, l := range o.Learned {
			kind := l.Model.Design.Kind
			findings = append(findings, o.Config.Name+": "+startsFinding(looks[kind].label, o.Metrics.Of(kind)))
		}
	}
	findings = append(findings, fmt.Sprintf("With twice the particles, MCLNN's mean error in the Lagrangian is %s. The baseline cannot run there.",
		span(func(m *evaluate.Metrics) float64 { return mae(m.Larger.Score)[0] })))
	for _, o := range outcomes {
		for _, finding := range LawFindings(o) {
			findings = append(findings, o.Config.Name+": "+finding)
		}
	}
	return findings
}
