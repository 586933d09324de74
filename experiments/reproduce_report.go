package experiments

import (
	"errors"
	"io"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/text"
)

// byTask returns each task's outcomes under all seeds.
func byTask(trials []*trial) []present.Seeds {
	tasks := make([]present.Seeds, len(trials[0].tasks))
	for _, t := range trials {
		for i, outcome := range t.outcomes {
			tasks[i] = append(tasks[i], outcome)
		}
	}
	return tasks
}

func reportBenchmarks(dir *folder.Folder, trials []*trial, workers int) (string, error) {
	tasks := byTask(trials)
	page, errorsOfRuns, inches := present.Benchmarks(tasks), present.Rollouts(tasks...), trials[0].tasks[0].Report.Inches()
	summary := strings.Join([]string{
		present.Training(tasks...).Text(), errorsOfRuns.Text(), present.Published(tasks).Text(), strings.Join(page.Findings, "\n") + "\n",
	}, "\n")
	writeCSV := func(w io.Writer) error { return present.WriteBenchmarks(w, tasks) }
	return summary, errors.Join(saveResults(dir, errorsOfRuns, inches, writeCSV), page.Save(dir, inches, workers))
}

func reportPaper(dir *folder.Folder, trials []*trial, workers int) (string, error) {
	tasks := byTask(trials)
	var cells []present.Cell
	for _, t := range trials {
		cells = append(cells, t.cells...)
	}
	page, err := present.Paper(tasks, cells)
	if err != nil {
		return "", err
	}
	comparison := present.Comparison(tasks...)
	widthTable, _ := present.Widths(cells)
	summary := strings.Join([]string{
		present.Training(tasks...).Text(), widthTable.Text(), present.Starts(tasks...).Text(), comparison.Text(),
		present.SeedsFinding(tasks[0]) + "\n",
	}, "\n")
	writeCSV := func(w io.Writer) error { return text.WriteCSV(w, present.ComparisonBySeed(tasks...).Rows...) }
	inches := trials[0].tasks[0].Report.Inches()
	return summary, errors.Join(
		saveResults(dir, comparison, inches, writeCSV), savePaper(dir, tasks, widthTable, inches), page.Save(dir, inches, workers))
}

// savePaper writes the paper's figures and its table, by their numbers.
func savePaper(dir *folder.Folder, tasks []present.Seeds, widths report.Table, inches float64) error {
	figures, err := present.PaperFigures(tasks)
	for _, f := range figures {
		err = errors.Join(err, dir.Write(folder.Paper+"/"+f.Name+".pdf", func(w io.Writer) error { return f.WritePDF(w, inches) }))
	}
	return errors.Join(err, dir.WriteBytes(folder.Paper+"/table_1.tex", []byte(widths.LaTeX(inches))))
}
