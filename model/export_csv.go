package model

import (
	"cmp"
	"io"

	"github.com/mclnn-go/mclnn/internal/text"
)

const defaultCSVPoints = 500

func (m *Model) writeCSV(w io.Writer, _ string, options ExportOptions) (string, error) {
	kind, err := m.trainedKind(options.Pair)
	if err != nil {
		return "", err
	}
	low, high := options.Range[0], options.Range[1]
	if low == 0 {
		low, high = m.Training.coverageOf(kind).Extent()
	}
	t, err := m.tabulate(kind, low, high, cmp.Or(options.Points, defaultCSVPoints))
	if err != nil {
		return "", err
	}
	header := []string{"r", "V", "F"}
	columns := [][]float64{t.r, t.energy, t.force}
	if options.Band {
		modes, err := m.errorModes(kind, t.r)
		if err != nil {
			return "", err
		}
		low, high := bandAround(t.force, modes)
		header = append(header, "F_low", "F_high")
		columns = append(columns, low, high)
	}
	if err := text.WriteCSV(w, header); err != nil {
		return "", err
	}
	row := make([]string, len(columns))
	for i := range t.r {
		for k, column := range columns {
			row[k] = text.Float(column[i])
		}
		if err := text.WriteCSV(w, row); err != nil {
			return "", err
		}
	}
	return "", nil
}
