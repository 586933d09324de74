package present

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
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

// Widths sets the cells of the width sweep, under one seed or several, beside the paper's values.
func Widths(cells []Cell) (report.Table, *figure.Figure) {
	caption := "Hidden widths on the linear spring. Training stops at a loss of 1e-8, or when the epochs run out."
	groups, label := groupBy(cells, 0), mclnn.label+", this run"
	if seeds := len(groups[0].cells); seeds > 1 {
		caption += fmt.Sprintf(" Ours are medians over %d seeds, with their ranges.", seeds)
		label = fmt.Sprintf("%s: median and range of %d seeds", mclnn.label, seeds)
	}
	t := report.Table{Name: "width", Caption: caption}
	t.Add("Hidden", "Train loss", "Validation", "Epochs", "Paper: train", "Paper: validation")
	var names []string
	var x []float64
	var theirs [2][]float64
	for i, paper := range PaperWidths {
		row := []string{paper.Hidden}
		for _, m := range []measure{trainLoss, validationLoss, epochs} {
			row = append(row, overSeeds(groups[i].cells, func(c Cell) float64 { return c.measure(model.MCLNN, m) }, "diverged"))
		}
		t.Add(append(row, paperNumber(paper.Train), paperNumber(paper.Validation))...)
		names, x = append(names, paper.Hidden), append(x, float64(i))
		theirs[0], theirs[1] = append(theirs[0], paper.Train), append(theirs[1], paper.Validation)
	}
	var panels []figure.Panel
	for k, title := range []string{"Training", "Validation"} {
		ours := spreadSeries(model.MCLNN, x, groups, []measure{trainLoss, validationLoss}[k])
		ours.Label = label
		panel := figure.Panel{Title: title, XLabel: "hidden layers", YLabel: "loss", LogY: true, Categories: names}
		panel.Series = []figure.Series{look{"Paper", figure.Reference}.markers(3.6).series(x, theirs[k]), ours}
		panels = append(panels, panel)
	}
	return t, grid("width", "The losses of the width table, beside the paper's.", panels...)
}

// paperNumber writes a value with the digits that the paper gives.
func paperNumber(x float64) string {
	return strings.Replace(strconv.FormatFloat(x, 'e', -1, 64), "e-0", "e-", 1)
}

// Paper returns the report of a reproduction.
func Paper(tasks []Seeds, widths []Cell) (*report.Page, error) {
	page := &report.Page{
		Title:    "MCLNN: the paper's experiments",
		Findings: paperFindings(tasks),
		Tables:   []report.Table{Starts(tasks...), Rollouts(tasks...), Comparison(tasks...)},
	}
	ofOneSeed := ""
	if len(tasks[0]) > 1 {
		ofOneSeed = fmt.Sprintf(", with the seed %d", tasks[0][0].Config.Seed)
	}
	var starts, forces []figure.Panel
	var details []report.Section
	for _, task := range tasks {
		name := task.name()
		starts = append(starts, startsPanel(task, name))
		forces = append(forces, forcePanels(task[0], name+ofOneSeed)...)
		details = append(details, dynamics(task[0], "The first start in detail: "+name+ofOneSeed, name+"_"))
	}
	page.Sections = []report.Section{figureSection("Unseen starts", grid("unseen_starts", startsCaption(tasks[0]), starts...), rolloutsFigure(tasks...))}
	if len(tasks[0]) > 1 {
		page.Sections = append(page.Sections, figureSection("From seed to seed", seedsFigure(tasks)))
	}
	if tasks[0][0].HasLaw() {
		potentials, err := potentialFigure(tasks)
		if err != nil {
			return nil, err
		}
		page.Sections = append(page.Sections, figureSection("The learned laws", potentials))
	}
	training := figureSection("Training", lossFigure(tasks...))
	training.Tables = []report.Table{Training(tasks...)}
	if forces != nil {
		training.Figures = append(training.Figures, grid("baseline_force", forceCaption, forces...))
	}
	table, chart := Widths(widths)
	width := figureSection("Width", chart)
	width.Tables = []report.Table{table}
	page.Sections = append(slices.Concat(page.Sections, details), training, width)
	return page, nil
}

// potentialFigure has each task's V(r). Seeds that saw the same distances give their median and range.
func potentialFigure(tasks []Seeds) (*figure.Figure, error) {
	var panels []figure.Panel
	var caption string
	for _, task := range tasks {
		var first model.Curve
		var curves [][]float64
		for i, o := range task {
			plots, err := o.MCLNN().Plots(o.Windows, o.ComparableLaw())
			if err != nil {
				return nil, err
			}
			plot := plots[slices.IndexFunc(plots, func(p model.Plot) bool { return p.Name == "potential" })]
			if i == 0 {
				first, caption = plot.Curves[0], plot.Caption
			}
			if slices.Equal(plot.Curves[0].X, first.X) {
				curves = append(curves, plot.Curves[0].Learned)
			}
		}
		median, band := mclnn.medianInBand(first.X, curves)
		first.Title, first.Learned = task.name(), median.Y
		panel := curvePanel(first)
		if len(curves) > 1 {
			panel.Series = slices.Insert(panel.Series, 0, band)
			caption = task[:len(curves)].caption(caption)
		}
		panels = append(panels, panel)
	}
	return grid("potential", caption, panels...), nil
}

// seedsFigure has a point for each seed, since a range hides whether a result is the rule or an accident.
func seedsFigure(tasks []Seeds) *figure.Figure {
	names := sample.Each(tasks, Seeds.name)
	panels := []figure.Panel{
		{YLabel: forceError.title, LogY: true, Categories: names},
		{YLabel: "runs that diverge", Categories: names, YRange: [2]float64{0, float64(tasks[0][0].Config.Evaluation.Starts)}},
	}
	measures := []func(modelMetrics) float64{forceError.of, func(m modelMetrics) float64 {
		if m.Starts == nil {
			return math.NaN()
		}
		return divergedRuns(m.Starts)
	}}
	const fan = 0.7 // of a task's width, over which its points spread
	kinds := tasks[0].kinds()
	for p, measure := range measures {
		for k, kind := range kinds {
			series := looks[kind].markers(2).series(nil, nil)
			for i, task := range tasks {
				for seed, m := range task.of(kind) {
					place := (float64(k) + (float64(seed)+1)/float64(len(task)+1)) / float64(len(kinds))
					series.X = append(series.X, float64(i)+fan*(place-0.5))
					series.Y = append(series.Y, measure(m))
				}
			}
			panels[p].Series = append(panels[p].Series, series)
		}
	}
	return grid("seeds", "Each point is one seed: its relative force error, and how many of its unseen starts diverge.", panels...)
}

func paperFindings(tasks []Seeds) []string {
	findings := []string{SeedsFinding(tasks[0])}
	for _, task := range tasks {
		for _, kind := range task.kinds() {
			findings = append(findings, task.name()+": "+startsFinding(task, kind))
		}
	}
	if tasks[0][0].MCLNN() == nil {
		return findings
	}
	findings = append(findings, fmt.Sprintf("With twice the particles, MCLNN's mean error in the Lagrangian is %s, "+
		"over all tasks. The baseline cannot run there.", overSeeds(slices.Concat(tasks...), largerError(model.MCLNN), "infinite")))
	for _, task := range tasks {
		for _, finding := range LawFindings(task[0]) {
			findings = append(findings, task.name()+": "+finding+agreement(task))
		}
	}
	return findings
}

// agreement says how many seeds read their law as the first does.
func agreement(task Seeds) string {
	if len(task) == 1 {
		return ""
	}
	sameForm := func(a, b model.Explanation) bool { return a.Good == b.Good && (!a.Good || a.Form == b.Form) }
	alike := 0
	for _, o := range task {
		if slices.EqualFunc(o.Metrics.Formulas, task[0].Metrics.Formulas, sameForm) {
			alike++
		}
	}
	return fmt.Sprintf(" This is the first seed, and %d of the %d give the same form.", alike, len(task))
}
