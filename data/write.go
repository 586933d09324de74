package data

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data/internal/parse"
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
	name, compressed := strings.CutSuffix(strings.ToLower(path), ".gz")
	var write func(w io.Writer) error
	switch extension := filepath.Ext(name); {
	case extension == ".csv":
		write = func(w io.Writer) error { return writeCSV(w, system, produce) }
	case extension == ".xyz" || extension == ".extxyz":
		write = func(w io.Writer) error {
			return produce(func(time float64, state State) error { return writeXYZ(w, system, time, state) })
		}
	case extension == ".npz" && !compressed:
		write = func(w io.Writer) error { return writeNPZ(w, filepath.Dir(path), system, frames, produce) }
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
type csvColumns struct{ velocity, mass, types, trajectory bool }

func (c csvColumns) pick(always, velocity []string, mass, kind, trajectory string) []string {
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
	return always
}

func (c csvColumns) writeHeader(w io.Writer) error {
	return text.WriteCSV(w, c.pick([]string{"time", "particle", "x", "y", "z"}, []string{"vx", "vy", "vz"}, "mass", "type", "trajectory"))
}

func (c csvColumns) writeFrame(w io.Writer, system *System, trajectory string, time float64, state State) error {
	rows := make([][]string, system.Len())
	for i := range rows {
		// Fifteen digits print 3 × 0.1 as 0.3.
		always := append([]string{strconv.FormatFloat(time, 'g', 15, 64), system.name(i)}, vectorText(state.Q, i)...)
		rows[i] = c.pick(always, vectorText(state.V, i), text.Float(system.Masses[i]), system.typeOf(i), trajectory)
	}
	return text.WriteCSV(w, rows...)
}

func writeCSV(w io.Writer, system *System, produce func(Emit) error) error {
	columns := csvColumns{velocity: true, mass: true, types: system.Types != nil}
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
		columns.mass, columns.types = columns.mass || r.HasMasses, columns.types || r.System.Types != nil
	}
	if err := columns.writeHeader(w); err != nil {
		return err
	}
	for _, r := range recordings {
		for _, f := range r.Frames {
			if err := columns.writeFrame(w, r.System.Subsystem(f.Present), r.Name, f.Time, f.State); err != nil {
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

func (s *System) name(i int) string {
	if s.Names == nil {
		return strconv.Itoa(i)
	}
	return s.Names[i]
}

func (s *System) typeOf(i int) string {
	if s.Types == nil {
		return ""
	}
	return s.Types[i]
}

// writeXYZ writes one frame of extended XYZ. ASE takes only chemical symbols for
// species, so other types are X there and get a column of their own. OVITO
// reads the velocities, and ASE the momenta.
func writeXYZ(w io.Writer, system *System, time float64, state State) error {
	properties, lattice := "species:S:1:pos:R:3:velo:R:3:momenta:R:3:masses:R:1", ""
	if system.Types != nil {
		properties += ":type:S:1"
	}
	var flags []string
	for _, periodic := range system.Box.Periodic {
		flags = append(flags, map[bool]string{true: "T", false: "F"}[periodic])
	}
	if edges := system.Box.Vectors; system.Box != (Box{}) {
		lattice = fmt.Sprintf(`Lattice="%s" `, strings.Join(slices.Concat(vectorText(edges[0][:], 0), vectorText(edges[1][:], 0), vectorText(edges[2][:], 0)), " "))
	}
	_, err := fmt.Fprintf(w, "%d\n%sProperties=%s Time=%.15g pbc=\"%s\"\n", system.Len(), lattice, properties, time, strings.Join(flags, " "))
	for i := 0; err == nil && i < system.Len(); i++ {
		species := "X"
		if kind := system.typeOf(i); kind != "" && parse.Element(kind) == kind {
			species = kind
		}
		momentum := floats.ScaleTo(make([]float64, 3), system.Masses[i], state.V[3*i:3*i+3])
		fields := slices.Concat([]string{species}, vectorText(state.Q, i), vectorText(state.V, i), vectorText(momentum, 0), []string{text.Float(system.Masses[i])})
		if system.Types != nil {
			fields = append(fields, strings.Join(strings.Fields(system.Types[i]), "_"))
		}
		_, err = fmt.Fprintln(w, strings.Join(fields, " "))
	}
	return err
}
