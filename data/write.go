package data

import (
	"compress/gzip"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// An Emit takes one frame of a trajectory.
type Emit = func(time float64, state State) error

// Write streams the frames that produce emits to a file, which appears only if
// all goes well. The extension picks the format: .csv, .xyz or .extxyz, any of
// these with .gz, or .npz, which needs to know the number of frames beforehand.
func Write(path string, system *System, frames int, produce func(Emit) error) error {
	return WriteInUnits(path, "", system, frames, produce)
}

// WriteInUnits is Write for states in known units, which XYZ and npz files then name.
func WriteInUnits(path string, units Units, system *System, frames int, produce func(Emit) error) error {
	if err := units.Check(); err != nil {
		return err
	}
	return writeAs(path, writers{
		csv: func(w io.Writer) error { return writeCSV(w, system, produce) },
		xyz: func(w io.Writer) error {
			return produce(func(time float64, state State) error { return writeXYZ(w, units, system, time, state) })
		},
		npz: func(w io.Writer) error { return writeNPZ(w, filepath.Dir(path), units, system, frames, produce) },
	})
}

// writers has a way to write the same frames for each format.
type writers struct{ csv, xyz, npz func(io.Writer) error }

// writeAs takes the one that the extension names.
func writeAs(path string, formats writers) error {
	name, compressed := strings.CutSuffix(strings.ToLower(path), ".gz")
	var write func(w io.Writer) error
	switch extension := filepath.Ext(name); {
	case extension == ".csv":
		write = formats.csv
	case extension == ".xyz" || extension == ".extxyz":
		write = formats.xyz
	case extension == ".npz" && !compressed:
		write = formats.npz
	default:
		return fault.Input("%s: the extension names no trajectory format: use .csv, .xyz or .npz", path)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if !compressed {
			return write(w)
		}
		zipped := gzip.NewWriter(w)
		return errors.Join(write(zipped), zipped.Close())
	})
}

// csvColumns says which optional columns a trajectory CSV has.
type csvColumns struct{ velocity, mass, types, trajectory, charge bool }

// row returns the cells that every table has, followed by the optional ones that this has.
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
		rows[i] = c.row(always, vectorText(state.V, i), text.Float(system.Masses[i]), system.typeOf(i), trajectory, system.chargeOf(i))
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

func vectorText(values []float64, i int) []string {
	if values == nil {
		return make([]string, 3)
	}
	return []string{text.Float(values[3*i]), text.Float(values[3*i+1]), text.Float(values[3*i+2])}
}

func (s *System) typeOf(i int) string {
	if s.Types == nil {
		return ""
	}
	return s.Types[i]
}

func (s *System) chargeOf(i int) string {
	if s.Charges == nil {
		return ""
	}
	return text.Float(s.Charges[i])
}
