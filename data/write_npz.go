package data

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/npy"
)

// writeNPZ streams the positions into the archive. An archive takes one array at
// a time, so times and velocities wait in files in spoolDir.
func writeNPZ(w io.Writer, spoolDir string, units Units, system *System, frames int, produce func(Emit) error) error {
	archive := zip.NewWriter(w)
	n := system.Len()
	var spools [2]*os.File
	for i := range spools {
		spool, err := os.CreateTemp(spoolDir, atomicfile.TemporaryPattern)
		if err != nil {
			return err
		}
		defer os.Remove(spool.Name())
		defer spool.Close()
		spools[i] = spool
	}
	velocities, times := spools[0], spools[1]
	positions, err := npy.Create(archive, "positions", frames, n, 3)
	if err != nil {
		return err
	}
	written := 0
	err = produce(func(time float64, state State) error {
		written++
		return errors.Join(npy.Put(positions, state.Q...), npy.Put(velocities, state.V...), npy.Put(times, time))
	})
	if err != nil {
		return err
	}
	if written != frames {
		return fmt.Errorf("%d frames were announced, but %d came", frames, written)
	}
	return errors.Join(
		unspool(archive, velocities, "velocities", frames, n, 3), unspool(archive, times, "time", frames),
		writeSystemArrays(archive, system, units), archive.Close())
}

func unspool(archive *zip.Writer, spool *os.File, name string, shape ...int) error {
	array, err := npy.Create(archive, name, shape...)
	if err != nil {
		return err
	}
	if _, err := spool.Seek(0, io.SeekStart); err != nil {
		return err
	}
	_, err = io.Copy(array, spool)
	return err
}

func writeSystemArrays(archive *zip.Writer, s *System, units Units) error {
	var errs []error
	if units != "" {
		errs = append(errs, npy.WriteStrings(archive, "units", []string{string(units)}))
	}
	if s.hasMasses() {
		errs = append(errs, npy.WriteFloats(archive, "masses", s.Masses, s.Len()))
	}
	if s.Types != nil {
		errs = append(errs, npy.WriteStrings(archive, "types", s.Types, s.Len()))
	}
	if s.Charges != nil {
		errs = append(errs, npy.WriteFloats(archive, "charges", s.Charges, s.Len()))
	}
	for _, name := range s.ColumnNames() {
		errs = append(errs, npy.WriteFloats(archive, name, s.Columns[name], s.Len()))
	}
	if s.Names != nil {
		errs = append(errs, npy.WriteStrings(archive, "names", s.Names, s.Len()))
	}
	if edges := s.Box.Vectors; s.Box != (Box{}) {
		flags := make([]float64, 3)
		for a, periodic := range s.Box.Periodic {
			if periodic {
				flags[a] = 1
			}
		}
		errs = append(errs,
			npy.WriteFloats(archive, "box", slices.Concat(edges[0][:], edges[1][:], edges[2][:]), 3, 3),
			npy.WriteFloats(archive, "pbc", flags, 3))
	}
	return errors.Join(errs...)
}
