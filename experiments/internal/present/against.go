package present

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// mostFigures bounds the figures against one key. results.csv has what is left.
const mostFigures = 6

// A line is the cells that agree in all keys but the seed and that of the x axis.
type line struct {
	group
	// label is empty if there are no such other keys. The model then gives the colour.
	label  string
	colour int
}

// series returns the median and the range of a measure over some groups of the line's cells.
func (l line) series(kind model.Kind, x []float64, groups []group, m measure) figure.Series {
	s := spreadSeries(kind, x, groups, m)
	if l.label != "" {
		s.Label, s.Style = s.Label+", "+l.label, s.Style.InColour(l.colour)
	}
	return s
}

// linesOver draws a line for each setting of the other axes, in as many figures as the colours need.
func (l layout) linesOver(
	others []int, cells []Cell, name, caption string, panels func([]line) []figure.Panel,
) []*figure.Figure {
	var figures []*figure.Figure
	chunks := slices.Collect(slices.Chunk(groupBy(cells, others...), figure.Colours))
	if len(chunks) > mostFigures {
		caption += fmt.Sprintf(" Only the first %d settings of the other keys are drawn.", mostFigures*figure.Colours)
	}
	for i, groups := range chunks[:min(len(chunks), mostFigures)] {
		lines := make([]line, len(groups))
		for k, g := range groups {
			g.values = sample.Each(g.values, tail)
			lines[k] = line{g, strings.Join(l.settings(others, g), ", "), k}
		}
		f := grid(name, caption, panels(lines)...)
		if i > 0 {
			f.Name += fmt.Sprint("_", i+1)
		}
		if len(f.Panels) > 0 {
			figures = append(figures, f)
		}
	}
	return figures
}

// tail returns the end of a long value, where paths differ.
func tail(value string) string {
	const longest = 24
	label := []rune(text.OneLine(value))
	return string(label[max(0, len(label)-longest):])
}

// keyAxis returns an empty panel with the values of a key along x, and the place of each group on it.
// Rising numbers get a numeric axis. Other values, and seeds, are categories.
func keyAxis(key string, groups []group) (axis figure.Panel, x []float64) {
	axis = figure.Panel{XLabel: key, LogY: true}
	for _, g := range groups {
		number, err := strconv.ParseFloat(g.values[0], 64)
		rising := x == nil || number > x[len(x)-1]
		if err == nil && key != seedKey && rising {
			x = append(x, number)
		}
	}
	isFewWhole := len(x) > 0 && x[len(x)-1]-x[0] == float64(len(x)-1) // such as depths, between which an axis would put fractions
	if len(x) == len(groups) && (!isFewWhole || len(x) > 6) {
		axis.LogX = x[0] > 0 && x[len(x)-1] > 20*x[0]
		return axis, x
	}
	x = nil
	for i, g := range groups {
		axis.Categories = append(axis.Categories, tail(g.values[0]))
		x = append(x, float64(i))
	}
	return axis, x
}

// against plots the measures over the values of one key.
func against(l layout, axis int, cells []Cell) []*figure.Figure {
	key := l[axis].Key
	all := groupBy(cells, axis)
	empty, x := keyAxis(key, all)
	place := func(g group) float64 {
		return x[slices.IndexFunc(all, func(other group) bool { return other.values[0] == g.values[0] })]
	}
	panels := func(lines []line) (panels []figure.Panel) {
		for _, plotted := range plottedMeasures(cells) {
			panel := empty
			panel.YLabel = plotted.title
			for _, kind := range plotted.kinds {
				for _, line := range lines {
					if groups := groupBy(line.cells, axis); anyHas(line.cells, kind, plotted.measure) {
						panel.Series = append(panel.Series, line.series(kind, sample.Each(groups, place), groups, plotted.measure))
					}
				}
			}
			if panel.Series != nil {
				panels = append(panels, panel)
			}
		}
		return panels
	}
	name := unsafeInNames.ReplaceAllString(key, "_")
	return l.linesOver(l.besides(axis), cells, name, overTheSeeds(cells), panels)
}

func overTheSeeds(cells []Cell) string {
	if cells[0].byMean {
		return "The mean over the seeds, and their range."
	}
	return "The median over the seeds, and their range."
}

// unsafeInNames matches what a user's own part of a key may bring into a file's name.
var unsafeInNames = regexp.MustCompile(`[^\pL\pN_.+-]`)

// A plotted is the measure of one panel, with the models that the panel shows.
type plotted struct {
	measure
	kinds []model.Kind
}

// plottedMeasures lists the panels. A measure that depends on the loss gets one for each kind of loss.
func plottedMeasures(cells []Cell) (all []plotted) {
	used := lossesOf(cells, model.MCLNN)
	main := []model.Kind{model.MCLNN}
	add := func(m measure) {
		for _, loss := range used {
			if len(used) > 1 {
				all = append(all, plotted{m.under(loss), main})
			} else {
				all = append(all, plotted{m, main})
			}
		}
	}
	add(validationLoss)
	for _, m := range []measure{forceError, unexplained, lagrangianError} {
		all = append(all, plotted{m, trained(cells)})
	}
	add(epochsToTarget)
	add(secondsToTarget)
	return all
}

// under returns the measure of only those models that have the given loss.
func (m measure) under(loss string) measure {
	of := m.of
	m.title += " (" + loss + ")"
	m.of = func(metrics modelMetrics) float64 {
		if metrics.Loss != loss {
			return math.NaN()
		}
		return of(metrics)
	}
	return m
}

// lossesOf lists the kinds of loss that a model has in any cell.
func lossesOf(cells []Cell, kind model.Kind) (used []string) {
	for _, loss := range losses {
		if anyHas(cells, kind, weights.under(loss.name)) {
			used = append(used, loss.name)
		}
	}
	return used
}
