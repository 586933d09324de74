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
	"github.com/mclnn-go/mclnn/internal/sample"
)

// WriteTrajectories writes several trajectories into one file, in the formats of Write. Each must have
// the first one's number of frames, and its particles or a leading part of them. Each
// starts at the time T of its first state.
func WriteTrajectories(path string, all []Trajectory) error {
	var runs [][]*snapshot
	for i, t := range all {
		isUnsound := func(s State) bool { return t.System.Check(s) != nil }
		if t.System == nil || len(t.Frames) == 0 || slices.ContainsFunc(t.Frames, isUnsound) {
			break
		}
		t.Time = t.Frames[0].T
		runs = append(runs, snapshotsOf(t.Recording(), strconv.Itoa(i)))
	}
	if len(runs) < len(all) || !canStack(runs) {
		return fault.Input("%s: give trajectories of finite states, with the particles and the length of the first", path)
	}
	return writeRuns(path, runs)
}

// WriteRecordings writes recordings as trajectory CSV, with all that is known of them. If their time
// step is unknown, the first column counts frames.
func WriteRecordings(w io.Writer, recordings []*Recording) error {
	return writeRunsAsCSV(w, runsOf(recordings))
}

// SaveRecordings writes them to a file, in the formats of Write.
func SaveRecordings(path string, recordings []*Recording) error {
	return writeRuns(path, runsOf(recordings))
}

func runsOf(recordings []*Recording) (runs [][]*snapshot) {
	for i, r := range recordings {
		name := r.Name
		if r.Path != recordings[0].Path || r.Path != recordings[len(recordings)-1].Path {
			name = strconv.Itoa(i + 1) // names are unique only within a file
		}
		runs = append(runs, snapshotsOf(r, name))
	}
	return runs
}

func snapshotsOf(r *Recording, name string) (run []*snapshot) {
	system := *r.System
	if !r.HasMasses {
		system.Masses = make([]float64, system.Len())
	}
	for _, f := range r.Frames {
		run = append(run, &snapshot{f, system.Subsystem(f.Present), r.Units, name, r.Interval == 0 && len(r.Frames) > 1})
	}
	return run
}

func writeRuns(path string, runs [][]*snapshot) error {
	return writeAs(path, writers{
		csv: func(w io.Writer) error { return writeRunsAsCSV(w, runs) },
		xyz: func(w io.Writer) error {
			for _, f := range slices.Concat(runs...) {
				if err := writeXYZ(w, f); err != nil {
					return err
				}
			}
			return nil
		},
		npz: func(w io.Writer) error {
			if !canStack(runs) {
				return fault.Input("%s: the trajectories differ in their particles, boxes or lengths, which npz cannot hold: write .xyz or .csv", path)
			}
			return writeStackedNPZ(w, runs)
		},
	})
}

// canStack reports whether all runs have the first one's length, and all frames the box
// and particles of its first, or a leading part of those.
func canStack(runs [][]*snapshot) bool {
	if len(runs) == 0 || len(runs[0]) == 0 {
		return false
	}
	first := runs[0][0]
	differs := func(f *snapshot) bool { return f.Box != first.Box || !f.system.isStartOf(first.system) }
	return !slices.ContainsFunc(runs, func(run []*snapshot) bool {
		return len(run) != len(runs[0]) || slices.ContainsFunc(run, differs)
	})
}

func (s *System) isStartOf(whole *System) bool {
	for i := range s.Len() {
		if i >= whole.Len() || s.Name(i) != whole.Name(i) || s.typeOf(i) != whole.typeOf(i) ||
			s.Masses[i] != whole.Masses[i] || s.chargeOf(i) != whole.chargeOf(i) {
			return false
		}
	}
	return true
}

// writeStackedNPZ puts the runs on the first axis. What a frame lacks is NaN there.
func writeStackedNPZ(w io.Writer, runs [][]*snapshot) error {
	archive := zip.NewWriter(w)
	frames, first := slices.Concat(runs...), runs[0][0]
	var errs []error
	stack := func(name string, of func(*snapshot) []float64, shape ...int) {
		if !slices.ContainsFunc(frames, func(f *snapshot) bool { return of(f) != nil }) {
			return
		}
		size := 1
		for _, length := range shape {
			size *= length
		}
		numbers := slices.Repeat([]float64{math.NaN()}, len(frames)*size)
		for k, f := range frames {
			copy(numbers[k*size:], of(f))
		}
		errs = append(errs, npy.WriteFloats(archive, name, numbers, append([]int{len(runs), len(runs[0])}, shape...)...))
	}
	n := first.system.Len()
	stack("positions", func(f *snapshot) []float64 { return f.Q }, n, 3)
	stack("velocities", func(f *snapshot) []float64 { return f.V }, n, 3)
	stack("forces", func(f *snapshot) []float64 { return f.Forces }, n, 3)
	stack("energy", func(f *snapshot) []float64 {
		if f.Energy == nil {
			return nil
		}
		return []float64{*f.Energy}
	})
	if !first.isUntimed {
		times, shape := sample.Each(frames, func(f *snapshot) float64 { return f.Time }), []int{len(runs), len(runs[0])}
		if shared := times[:len(runs[0])]; slices.Equal(times, slices.Repeat(shared, len(runs))) {
			times, shape = shared, shape[1:]
		}
		errs = append(errs, npy.WriteFloats(archive, "time", times, shape...))
	}
	return errors.Join(append(errs, writeSystemArrays(archive, first.system, first.units), archive.Close())...)
}
