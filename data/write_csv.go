package data

import (
	"io"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/internal/text"
)

// csvColumns says which optional columns a trajectory CSV has.
type csvColumns struct{ velocity, mass, types, trajectory, charge bool }

// row returns the cells that every table has, followed by those of the optional columns in use.
func (c csvColumns) row(always, velocity []string, mass, kind, trajectory, charge string) []string {
	if c.velocity {
		always = append(always, velocity...)
	}
	if c.mass {
		always = append(always, mass)
	}
	if c.types {
		always = append(always, kind)
	}
	if c.trajectory {
		always = append(always, trajectory)
	}
	if c.charge {
		always = append(always, charge)
	}
	return always
}

func (c csvColumns) writeHeader(w io.Writer) error {
	always, velocity := []string{"time", "particle", "x", "y", "z"}, []string{"vx", "vy", "vz"}
	return text.WriteCSV(w, c.row(always, velocity, "mass", "type", "trajectory", "charge"))
}

func (c csvColumns) writeFrame(w io.Writer, system *System, trajectory string, time float64, state State) error {
	rows := make([][]string, system.Len())
	for i := range rows {
		// Fifteen digits print 3 × 0.1 as 0.3.
		always := append([]string{strconv.FormatFloat(time, 'g', 15, 64), system.Name(i)}, vectorText(state.Q, i)...)
		mass := text.Float(system.Masses[i])
		rows[i] = c.row(always, vectorText(state.V, i), mass, system.typeOf(i), trajectory, system.chargeOf(i))
	}
	return text.WriteCSV(w, rows...)
}

func writeCSV(w io.Writer, system *System, produce func(Emit) error) error {
	columns := csvColumns{velocity: true, mass: true, types: system.Types != nil, charge: system.Charges != nil}
	if err := columns.writeHeader(w); err != nil {
		return err
	}
	return produce(func(time float64, state State) error { return columns.writeFrame(w, system, "", time, state) })
}

// WriteRecordings writes recordings as trajectory CSV, with the columns that
// they have.
func WriteRecordings(w io.Writer, recordings []*Recording) error {
	columns := csvColumns{trajectory: len(recordings) > 1}
	for _, r := range recordings {
		columns.velocity = columns.velocity || slices.ContainsFunc(r.Frames, func(f Frame) bool { return f.V != nil })
		columns.mass = columns.mass || r.HasMasses
		columns.types = columns.types || r.System.Types != nil
		columns.charge = columns.charge || r.System.Charges != nil
	}
	if err := columns.writeHeader(w); err != nil {
		return err
	}
	for i, r := range recordings {
		name := r.Name
		if r.Path != recordings[0].Path || r.Path != recordings[len(recordings)-1].Path {
			name = strconv.Itoa(i + 1) // names are unique only within a file
		}
		for _, f := range r.Frames {
			if err := columns.writeFrame(w, r.System.Subsystem(f.Present), name, f.Time, f.State); err != nil {
				return err
			}
		}
	}
	return nil
}
