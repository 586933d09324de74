package experiments

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Report puts the runs of finished folders, of any kind, into one table of the settings that differ, with
// figures. Options.Set takes the keys of [report].
func Report(folders []string, options Options) (*Result, error) {
	options, err := options.prepared("report")
	if err == nil {
		err = checkOutIsApart(options.Out, folders...)
	}
	if err != nil {
		return nil, err
	}
	survey, err := surveyOf(folders, options.Set)
	if err != nil {
		return nil, err
	}
	dir, err := folder.Open(options.Out, options.mode())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	if dir.Has(folder.Config) || dir.Parts() != nil {
		return nil, fault.Input("%s holds runs, not a report: choose another --out", dir.Path)
	}
	summary, err := saveSurvey(dir, survey, options.Workers)
	if err != nil {
		return nil, err
	}
	return &Result{Folder: options.Out, Report: filepath.Join(options.Out, folder.Report), Summary: summary}, dir.Finish()
}

// surveyOf reads the runs in some folders.
func surveyOf(folders, set []string) (s present.RunSet, err error) {
	var configs []*config.Config
	var origins []string
	var swept []config.Axis
	for _, given := range folders {
		runs, err := runsIn(given)
		if err != nil {
			return s, err
		}
		if source, err := config.Open(filepath.Join(given, folder.Config)); err == nil {
			swept = append(swept, source.Axes...)
		}
		found := len(configs)
		for _, run := range runs {
			cell := resultOf(run)
			if cell.Folder = run; cell.Status == present.Pending {
				continue
			}
			c, err := storedConfig(folder.Finished(run))
			if err != nil {
				return s, err
			}
			s.Cells, configs, origins = append(s.Cells, cell), append(configs, c), append(origins, given)
		}
		if len(configs) == found {
			return s, fault.Input("%s holds no finished run: give the folder of a run, a sweep or a reproduction", given)
		}
	}
	if configs == nil {
		return s, fault.Input("a report needs the folder of a run, a sweep or a reproduction")
	}
	var values [][]string
	s.Axes, values = config.Differences(configs, swept)
	for i := range s.Cells {
		s.Cells[i].Values = values[i]
	}
	s.Title = "mclnn report: " + strings.Join(folders, ", ")
	s.Style, err = configs[0].Restyled(set...)
	return s.TellingApart(origins), err
}

// runsIn returns the run folders in a folder: itself, or the cells of its sweep, or those in its parts.
func runsIn(path string) (runs []string, err error) {
	dir := folder.Finished(path)
	if !dir.Has(folder.Config) {
		for _, part := range dir.Parts() {
			within, err := runsIn(dir.File(part))
			if err != nil {
				return nil, err
			}
			runs = append(runs, within...)
		}
		return runs, nil
	}
	if source, err := config.Open(dir.File(folder.Config)); err != nil || len(source.Axes) == 0 {
		return []string{path}, err
	}
	g, err := storedGrid(dir, Options{})
	for i := 0; err == nil && i < len(g.names); i++ {
		runs = append(runs, g.cellPath(i))
	}
	return runs, err
}

// saveSurvey writes the tables and the report of many runs, and returns the summary.
func saveSurvey(dir *folder.Folder, s present.RunSet, workers int) (string, error) {
	page, err := s.Page()
	if err != nil {
		return "", err
	}
	inches, main := s.Style.Inches(), page.Tables[0]
	summary := main.Text() + "\n"
	for _, finding := range s.Conclusions() {
		summary += text.OneLine(finding) + "\n"
	}
	return summary, errors.Join(saveResults(dir, main, inches, s.WriteResults), page.Save(dir, inches, workers))
}

// saveResults writes an experiment's main table as Markdown and as LaTeX, and its data as CSV.
func saveResults(dir *folder.Folder, table report.Table, inches float64, writeCSV func(io.Writer) error) error {
	return errors.Join(
		dir.Write(folder.Results+".csv", writeCSV),
		dir.WriteBytes(folder.Results+".md", []byte(table.Markdown())),
		dir.WriteBytes(folder.Results+".tex", []byte(table.LaTeX(inches))),
	)
}

// BestCell returns the run folder with the best MCLNN of a sweep, and a note on the choice. Any other path comes back as it is.
func BestCell(path string) (best, note string, err error) {
	dir := folder.Finished(path)
	source, err := config.Open(dir.File(folder.Config))
	if err != nil || len(source.Axes) == 0 { // it is no sweep, and loading it says what else is wrong
		return path, "", nil
	}
	g, err := storedGrid(dir, Options{})
	if err != nil {
		return "", "", err
	}
	sweep := present.RunSet{Axes: source.Axes, Cells: g.results()}
	if !sweep.HasOneSystem() {
		return "", "", fault.Input("the cells of %s learn different systems, so none is the best: give one cell's folder", path)
	}
	cell, note, found := sweep.BestCell()
	if !found {
		return "", "", fault.Input("no cell of the sweep in %s has a finished MCLNN: give a cell's model file", path)
	}
	return dir.File(cell.Folder), note, nil
}
