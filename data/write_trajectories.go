package data

import (
	"archive/zip"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/npy"
)

// WriteTrajectories writes several trajectories into one file, in the formats of Write. Each must have
// the first one's number of frames and interval, and its particles or a leading part of them. Each
// is written as starting at time 0.
func WriteTrajectories(path string, all []Trajectory) error {
	if len(all) == 0 || slices.ContainsFunc(all, func(t Trajectory) bool { return !t.suits(all[0]) }) {
		return fault.Input("%s: give trajectories of finite states, with the particles and times of the first", path)
	}
	return writeAs(path, writers{
		csv: func(w io.Writer) error {
			var frames []*csvFrame
			_ = eachFrame(all, func(run int, time float64, state State) error {
				system := all[run].System
				frames = append(frames, &csvFrame{Frame{Time: time, State: state, Box: system.Box}, system, "", strconv.Itoa(run)})
				return nil
			})
			return tableFor(frames...).write(w, frames)
		},
		xyz: func(w io.Writer) error {
			return eachFrame(all, func(run int, time float64, state State) error {
				return writeXYZ(w, "", all[run].System, time, state)
			})
		},
		npz: func(w io.Writer) error { return writeStackedNPZ(w, all) },
	})
}

// suits reports whether t can share a file with first.
func (t Trajectory) suits(first Trajectory) bool {
	if t.System == nil || first.System == nil || t.System.Len() > first.System.Len() {
		return false
	}
	n, whole := t.System.Len(), first.System
	sameTypes := (t.System.Types == nil) == (whole.Types == nil) &&
		slices.Equal(t.System.Types, whole.Types[:min(n, len(whole.Types))])
	sameCharges := slices.Equal(t.System.Charges, whole.Charges[:min(n, len(whole.Charges))])
	return sameTypes && sameCharges && slices.Equal(t.System.Masses, whole.Masses[:n]) && t.System.Box == whole.Box &&
		t.Interval == first.Interval && len(t.Frames) == len(first.Frames) &&
		!slices.ContainsFunc(t.Frames, func(s State) bool { return t.System.Check(s) != nil })
}

func eachFrame(all []Trajectory, visit func(run int, time float64, state State) error) error {
	for run, t := range all {
		for k, state := range t.Frames {
			if err := visit(run, float64(k)*t.Interval, state); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeStackedNPZ puts the trajectories on the first axis. A particle that one lacks is NaN there.
func writeStackedNPZ(w io.Writer, all []Trajectory) error {
	archive := zip.NewWriter(w)
	first := all[0]
	n := first.System.Len()
	stack := func(name string, of func(State) []float64) error {
		array, err := npy.Create(archive, name, len(all), len(first.Frames), n, 3)
		if err != nil {
			return err
		}
		return eachFrame(all, func(_ int, _ float64, state State) error {
			missing := slices.Repeat([]float64{math.NaN()}, 3*n-len(state.Q))
			return npy.Put(array, slices.Concat(of(state), missing)...)
		})
	}
	times := make([]float64, len(first.Frames))
	for k := range times {
		times[k] = float64(k) * first.Interval
	}
	return errors.Join(
		stack("positions", func(s State) []float64 { return s.Q }),
		stack("velocities", func(s State) []float64 { return s.V }),
		npy.WriteFloats(archive, "time", times, len(times)),
		writeSystemArrays(archive, first.System),
		archive.Close())
}
