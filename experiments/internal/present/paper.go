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
}{
	{"[2, 2]", 1.2e-3, 1.5e-3},
	{"[4, 4]", 7.98e-9, 2.36e-8},
	{"[8, 8]", 9.86e-9, 3.80e-8},
	{"[16, 16]", 9.76e-9, 3.02e-8},
}

// Widths sets the cells of the width sweep beside the paper's values.
func Widths(cells []Cell) (report.Table, *figure.Figure) {
	const caption = "Hidden widths on the linear spring. Training stops at a loss of 1e-8, or when the epochs run out."
	t := report.Table{Caption: caption}
	loss := func(x float64) string { return fmt.Sprintf("%.2e", x) }
	t.Add("Hidden", "Train loss", "Validation", "Epochs", "Paper: train", "Paper: validation")
	var names []string
	var x []float64
	var ours, theirs [2][]float64
	for i, paper := range PaperWidths {
		m := cells[i].Metrics.MCLNN
		validation := "diverged"
		if m.ValidationLoss != nil {
			validation = loss(*m.ValidationLoss)
		}
		t.Add(paper.Hidden, loss(m.TrainLoss), validation, fmt.Sprint(m.Epochs),
			loss(paper.Train), loss(paper.Validation))
		names, x = append(names, paper.Hidden), append(x, float64(i))
		ours[0], ours[1] = append(ours[0], m.TrainLoss), append(ours[1], value(m.ValidationLoss))
		theirs[0], theirs[1] = append(theirs[0], paper.Train), append(theirs[1], paper.Validation)
	}
	var panels []figure.Panel
	for k, title := range []string{"Training", "Validation"} {
		panel := figure.Panel{Title: title, XLabel: "hidden layers", YLabel: "loss", LogY: true, Categories: names}
		panel.Series = []figure.Series{
			look{"Paper", figure.Reference}.markers(3.6).series(x, theirs[k]),
			look{mclnn.label + ", this run", mclnn.style.WithMarkers()}.series(x, ours[k]),
		}
		panels = append(panels, panel)
	}
	return t, grid("width", "The losses of the width table, beside the paper's.", panels...)
}

// Paper returns the report of a reproduction.
func Paper(outcomes []*evaluate.Outcome, widths []Cell) (*report.Page, error) {
	page := &report.Page{
		Title:    "MCLNN: the paper's experiments",
		Findings: paperFindings(outcomes),
		Tables:   []report.Table{Starts(outcomes...), Comparison(outcomes...)},
	}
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
		tasks = append(tasks, dynamics(o, "The first start in detail: "+name, name+"_"))
	}
	training := figureSection("Training", grid("loss", lossCaption(outcomes[0]), losses...))
	training.Tables = []report.Table{Training(outcomes...)}
	if forces != nil {
		training.Figures = append(training.Figures, grid("baseline_force", forceCaption, forces...))
	}
	table, chart := Widths(widths)
	width := figureSection("Width", chart)
	width.Tables = []report.Table{table}
	page.Sections = []report.Section{
		figureSection("Unseen starts", grid("unseen_starts", startsCaption, starts...)),
		figureSection("The learned laws", grid("potential", potentialCaption, potentials...)),
	}
	page.Sections = append(page.Sections, tasks...)
	page.Sections = append(page.Sections, training, width)
	return page, nil
}

// largerFinding words the range over the tasks of MCLNN's error with twice the particles.
func largerFinding(outcomes []*evaluate.Outcome) string {
	errors := apply(outcomes, func(o *evaluate.Outcome) float64 { return mae(o.Metrics.Larger.Score)[0] })
	span := "not known for every task"
	if !slices.ContainsFunc(errors, math.IsNaN) {
		span = report.Number(slices.Min(errors)) + " to " + report.Number(slices.Max(errors))
	}
	return fmt.Sprintf("With twice the particles, MCLNN's mean error in the Lagrangian is %s. "+
		"The baseline cannot run there.", span)
}

func paperFindings(outcomes []*evaluate.Outcome) (findings []string) {
	for _, o := range outcomes {
		for _, l := range o.Learned {
			kind := l.Model.Design.Kind
			findings = append(findings, o.Config.Name+": "+startsFinding(looks[kind].label, o.Metrics.Of(kind)))
		}
	}
	findings = append(findings, largerFinding(outcomes))
	for _, o := range outcomes {
		for _, finding := range LawFindings(o) {
			findings = append(findings, o.Config.Name+": "+finding)
		}
	}
	return findings
}
