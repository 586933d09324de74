package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
)

// PaperFigures returns the paper's figures 2 to 7, by those numbers, from the first seed of its
// three tasks. One is left out if a model that it shows is switched off.
func PaperFigures(tasks []Seeds) ([]*figure.Figure, error) {
	var firsts []Seeds
	var unseen, larger [][]figure.Panel // by task: the four quantities, and then their errors
	var forces []figure.Panel
	for _, task := range tasks {
		o := task[0]
		firsts, forces = append(firsts, Seeds{o}), append(forces, forcePanels(o, task.name())...)
		unseen = append(unseen, quantityPanels(o.Unseen, task.name()))
		if o.Larger != nil {
			larger = append(larger, quantityPanels(o.Larger, fmt.Sprint(task.name(), ", N = ", o.Larger.System.Len())))
		}
	}
	var potentials []figure.Panel
	if tasks[0][0].HasLaw() {
		f, err := potentialFigure(firsts)
		if err != nil {
			return nil, err
		}
		potentials = f.Panels
	}
	figures := []*figure.Figure{
		{Name: "figure_2", Columns: 2, Panels: sideBySide(4, unseen[0][:4], unseen[0][4:])},
		{Name: "figure_3", Columns: 4, Panels: sideBySide(4, unseen[1][:4], unseen[1][4:], unseen[2][:4], unseen[2][4:])},
		{Name: "figure_4", Columns: 3, Panels: sideBySide(1, larger...)},
		{Name: "figure_5", Columns: 3, Panels: potentials},
		{Name: "figure_6", Columns: 3, Panels: forces},
		{Name: "figure_7", Columns: 3, Panels: sideBySide(4, larger...)},
	}
	return slices.DeleteFunc(figures, func(f *figure.Figure) bool { return len(f.Panels) == 0 }), nil
}

// quantityPanels returns the panels of conservation under one title, so that their labels name the quantities.
func quantityPanels(c *evaluate.Comparison, title string) []figure.Panel {
	panels := conservation("", "", c).Panels
	for i := range panels {
		if panels[i].LogY {
			panels[i].YLabel = "error of " + strings.TrimPrefix(panels[i].Title, "Error of ")
		}
		panels[i].Title = title
	}
	return panels
}

// sideBySide returns so many rows of a figure that has the given columns.
func sideBySide(rows int, columns ...[]figure.Panel) (panels []figure.Panel) {
	for row := range rows {
		for _, column := range columns {
			panels = append(panels, column[row])
		}
	}
	return panels
}
