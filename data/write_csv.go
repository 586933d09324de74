package data

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// A csvFrame is all that the rows of one frame hold.
type csvFrame struct {
	Frame
	system     *System
	units      Units
	trajectory string
}

// A csvColumn is a column of a trajectory CSV, or the three of a vector.
type csvColumn struct {
	names string
	// isIn reports whether a frame needs the column. One without it is in every table.
	isIn  func(f *csvFrame) bool
	cells func(f *csvFrame, particle int) []string
}

func cell(content string) []string { return []string{content} }

var csvColumns = []csvColumn{
	// Fifteen digits print 3 × 0.1 as 0.3.
	{"time", nil, func(f *csvFrame, _ int) []string { return cell(strconv.FormatFloat(f.Time, 'g', 15, 64)) }},
	{"particle", nil, func(f *csvFrame, i int) []string { return cell(f.system.Name(i)) }},
	{"x y z", nil, func(f *csvFrame, i int) []string { return vectorText(f.Q, i) }},
	{
		"vx vy vz", func(f *csvFrame) bool { return f.V != nil },
		func(f *csvFrame, i int) []string { return vectorText(f.V, i) },
	},
	{
		"mass", func(f *csvFrame) bool { return f.system.hasMasses() },
		func(f *csvFrame, i int) []string { return cell(text.Float(f.system.Masses[i])) },
	},
	{
		"type", func(f *csvFrame) bool { return f.system.Types != nil },
		func(f *csvFrame, i int) []string { return cell(f.system.typeOf(i)) },
	},
	{
		"trajectory", func(f *csvFrame) bool { return f.trajectory != "" },
		func(f *csvFrame, _ int) []string { return cell(f.trajectory) },
	},
	{
		"charge", func(f *csvFrame) bool { return f.system.Charges != nil },
		func(f *csvFrame, i int) []string { return cell(f.system.chargeOf(i)) },
	},
	{
		"fx fy fz", func(f *csvFrame) bool { return f.Forces != nil },
		func(f *csvFrame, i int) []string { return vectorText(f.Forces, i) },
	},
	{"energy", func(f *csvFrame) bool { return f.Energy != nil && f.Forces != nil }, energyCell},
	{"lattice", func(f *csvFrame) bool { return f.Box.Periodic != [3]bool{} }, latticeCell},
	{
		"units", func(f *csvFrame) bool { return f.units != "" },
		func(f *csvFrame, _ int) []string { return cell(string(f.units)) },
	},
}

func energyCell(f *csvFrame, _ int) []string {
	if f.Energy == nil {
		return cell("")
	}
	return cell(text.Float(*f.Energy))
}

// latticeCell has the three edges one after another, with zeros for one that is not periodic.
func latticeCell(f *csvFrame, _ int) []string {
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
func tableFor(frames ...*csvFrame) csvTable {
	return slices.DeleteFunc(slices.Clone(csvColumns), func(c csvColumn) bool {
		return c.isIn != nil && !slices.ContainsFunc(frames, c.isIn)
	})
}

func (t csvTable) writeHeader(w io.Writer) error {
	var names []string
	for _, c := range t {
		names = append(names, strings.Fields(c.names)...)
	}
	return text.WriteCSV(w, names)
}

func (t csvTable) writeFrame(w io.Writer, f *csvFrame) error {
	rows := make([][]string, f.system.Len())
	for i := range rows {
		for _, c := range t {
			rows[i] = append(rows[i], c.cells(f, i)...)
		}
	}
	return text.WriteCSV(w, rows...)
}

func (t csvTable) write(w io.Writer, frames []*csvFrame) error {
	err := t.writeHeader(w)
	for i := 0; err == nil && i < len(frames); i++ {
		err = t.writeFrame(w, frames[i])
	}
	return err
}

func writeCSV(w io.Writer, units Units, system *System, produce func(Emit) error) error {
	f := &csvFrame{Frame: Frame{State: State{V: []float64{}}, Box: system.Box}, system: system, units: units}
	table := tableFor(f)
	if err := table.writeHeader(w); err != nil {
		return err
	}
	return produce(func(time float64, state State) error {
		f.Time, f.State = time, state
		return table.writeFrame(w, f)
	})
}

// WriteRecordings writes recordings as trajectory CSV, with all that is known of them. If their time
// step is unknown, the first column counts frames.
func WriteRecordings(w io.Writer, recordings []*Recording) error {
	var frames []*csvFrame
	for i, r := range recordings {
		name := r.Name
		if r.Path != recordings[0].Path || r.Path != recordings[len(recordings)-1].Path {
			name = strconv.Itoa(i + 1) // names are unique only within a file
		}
		system := *r.System
		if !r.HasMasses {
			system.Masses = make([]float64, system.Len())
		}
		for _, f := range r.Frames {
			frames = append(frames, &csvFrame{f, system.Subsystem(f.Present), r.Units, name})
		}
	}
	table := tableFor(frames...)
	if slices.ContainsFunc(recordings, func(r *Recording) bool { return r.Interval == 0 && len(r.Frames) > 1 }) {
		table[0].names = "frame"
	}
	return table.write(w, frames)
}
