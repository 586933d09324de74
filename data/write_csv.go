package data

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// A csvColumn is a column of a trajectory CSV, or the three of a vector.
type csvColumn struct {
	names string
	// isIn reports whether a frame needs the column. One without it is in every table.
	isIn  func(f *snapshot) bool
	cells func(f *snapshot, particle int) []string
}

func cell(content string) []string { return []string{content} }

var csvColumns = []csvColumn{
	// Fifteen digits print 3 × 0.1 as 0.3.
	{"time", nil, func(f *snapshot, _ int) []string { return cell(strconv.FormatFloat(f.Time, 'g', 15, 64)) }},
	{"particle", nil, func(f *snapshot, i int) []string { return cell(f.system.Name(i)) }},
	{"x y z", nil, func(f *snapshot, i int) []string { return vectorText(f.Q, i) }},
	{
		"vx vy vz", func(f *snapshot) bool { return f.V != nil },
		func(f *snapshot, i int) []string { return vectorText(f.V, i) },
	},
	{
		"mass", func(f *snapshot) bool { return f.system.hasMasses() },
		func(f *snapshot, i int) []string { return cell(text.Float(f.system.Masses[i])) },
	},
	{
		"type", func(f *snapshot) bool { return f.system.Types != nil },
		func(f *snapshot, i int) []string { return cell(f.system.typeOf(i)) },
	},
	{
		"trajectory", func(f *snapshot) bool { return f.trajectory != "" },
		func(f *snapshot, _ int) []string { return cell(f.trajectory) },
	},
	{
		"charge", func(f *snapshot) bool { return f.system.Charges != nil },
		func(f *snapshot, i int) []string { return cell(f.system.chargeOf(i)) },
	},
	{
		"fx fy fz", func(f *snapshot) bool { return f.Forces != nil },
		func(f *snapshot, i int) []string { return vectorText(f.Forces, i) },
	},
	{"energy", func(f *snapshot) bool { return f.Energy != nil && f.Forces != nil }, energyCell},
	{"lattice", func(f *snapshot) bool { return f.Box.IsPeriodic() }, latticeCell},
	{
		"units", func(f *snapshot) bool { return f.units != "" },
		func(f *snapshot, _ int) []string { return cell(string(f.units)) },
	},
}

func energyCell(f *snapshot, _ int) []string {
	if f.Energy == nil {
		return cell("")
	}
	return cell(text.Float(*f.Energy))
}

// latticeCell has the three edges one after another, with zeros for one that is not periodic.
func latticeCell(f *snapshot, _ int) []string {
	var numbers []string
	for a, edge := range f.Box.Vectors {
		if !f.Box.Periodic[a] {
			edge = [3]float64{}
		}
		numbers = append(numbers, vectorText(edge[:], 0)...)
	}
	return cell(strings.Join(numbers, " "))
}

// A csvTable is the columns that a file has.
type csvTable []csvColumn

// tableFor returns the columns that any of the frames needs.
func tableFor(frames ...*snapshot) csvTable {
	table := slices.DeleteFunc(slices.Clone(csvColumns), func(c csvColumn) bool {
		return c.isIn != nil && !slices.ContainsFunc(frames, c.isIn)
	})
	for _, name := range frames[0].system.ColumnNames() {
		if !slices.ContainsFunc(frames, func(f *snapshot) bool { return f.system.Columns[name] == nil }) {
			table = append(table, csvColumn{name, nil, func(f *snapshot, i int) []string { return cell(text.Float(f.system.Columns[name][i])) }})
		}
	}
	return table
}

func (t csvTable) writeHeader(w io.Writer) error {
	var names []string
	for _, c := range t {
		names = append(names, strings.Fields(c.names)...)
	}
	return text.WriteCSV(w, names)
}

func (t csvTable) writeFrame(w io.Writer, f *snapshot) error {
	rows := make([][]string, f.system.Len())
	for i := range rows {
		for _, c := range t {
			rows[i] = append(rows[i], c.cells(f, i)...)
		}
	}
	return text.WriteCSV(w, rows...)
}

func writeCSV(w io.Writer, units Units, system *System, produce func(Emit) error) error {
	f := &snapshot{Frame: Frame{State: State{V: []float64{}}, Box: system.Box}, system: system, units: units}
	table := tableFor(f)
	if err := table.writeHeader(w); err != nil {
		return err
	}
	return produce(func(time float64, state State) error {
		f.Time, f.State = time, state
		return table.writeFrame(w, f)
	})
}

// writeRunsAsCSV counts frames in the first column, if the time step is unknown.
func writeRunsAsCSV(w io.Writer, runs [][]*snapshot) error {
	frames := slices.Concat(runs...)
	table := tableFor(frames...)
	if slices.ContainsFunc(frames, func(f *snapshot) bool { return f.isUntimed }) {
		table[0].names = "frame"
	}
	err := table.writeHeader(w)
	for i := 0; err == nil && i < len(frames); i++ {
		err = table.writeFrame(w, frames[i])
	}
	return err
}
