package data

import (
	"compress/gzip"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// An Emit takes one frame of a trajectory.
type Emit = func(time float64, state State) error

// A snapshot is all that a file holds of one frame.
type snapshot struct {
	Frame
	system     *System
	units      Units
	trajectory string
	// isUntimed says that the Time only counts frames.
	isUntimed bool
}

// Write streams the frames that produce emits to a file, which appears only if
// all goes well. The extension picks the format: .csv, .xyz or .extxyz, any of
// these with .gz, or .npz, which needs to know the number of frames beforehand.
func Write(path string, system *System, frames int, produce func(Emit) error) error {
	return WriteInUnits(path, "", system, frames, produce)
}

// WriteInUnits is Write for states in known units, which the file then names. If all masses are 0
// they are unknown, and the file has none.
func WriteInUnits(path string, units Units, system *System, frames int, produce func(Emit) error) error {
	if err := units.Check(); err != nil {
		return err
	}
	return writeAs(path, writers{
		csv: func(w io.Writer) error { return writeCSV(w, units, system, produce) },
		xyz: func(w io.Writer) error {
			return produce(func(time float64, state State) error {
				return writeXYZ(w, &snapshot{Frame: Frame{Time: time, State: state, Box: system.Box}, system: system, units: units})
			})
		},
		npz: func(w io.Writer) error { return writeNPZ(w, filepath.Dir(path), units, system, frames, produce) },
	})
}

// writers has a way to write the same frames for each format.
type writers struct{ csv, xyz, npz func(io.Writer) error }

// writeAs writes a file in the format that its extension names.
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

func vectorText(values []float64, i int) []string {
	if values == nil {
		return make([]string, 3)
	}
	return []string{text.Float(values[3*i]), text.Float(values[3*i+1]), text.Float(values[3*i+2])}
}

func (s *System) hasMasses() bool { return slices.Max(s.Masses) > 0 }

func (s *System) chargeOf(i int) string {
	if s.Charges == nil {
		return ""
	}
	return text.Float(s.Charges[i])
}
