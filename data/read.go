package data

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/data/internal/timing"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/units"
)

// ReadOptions supply what a file lacks, or replace what it says.
type ReadOptions struct {
	// Interval is the time between frames.
	Interval float64
	// Masses maps types or particle names to masses.
	Masses map[string]float64
	// Box gives the two or three edges of a periodic, rectangular box.
	Box []float64
	// Units are for a file that does not name its own.
	Units Units
	// Columns names a table's columns, in place of any header. "_" skips one.
	Columns []string
	// Offsets maps particle names to what is added to their x, for files of displacements from rest.
	Offsets map[string]float64
	// Forces says that the frames are wanted for their forces, so that those of a minimisation count too.
	Forces bool
	// ForceColumn picks one of several columns or arrays of forces.
	ForceColumn string
	// Gradients says that the forces are really the energy's gradients, with the opposite sign.
	Gradients bool
}

func (o ReadOptions) check() error {
	if !(o.Interval >= 0) || math.IsInf(o.Interval, 1) {
		return fault.Input("the time between frames must be positive, not %g", o.Interval)
	}
	if n := len(o.Box); n == 1 || n > 3 || (n > 0 && slices.Min(o.Box) <= 0) || !numeric.Finite(o.Box...) {
		return fault.Input("a box needs two or three positive edges, not %v", o.Box)
	}
	return o.Units.Check()
}

// Read reads the trajectories in a file: a long or wide table, plain or extended XYZ,
// a LAMMPS text dump, a JPL Horizons table, the gzip of any of these, npz or npy.
func Read(path string, options ReadOptions) ([]*Recording, error) {
	return ReadAll([]string{path}, options)
}

// ReadAll is Read for several files, or folders of them. Files that hold one frame
// each, or one particle each, make one recording. Any other stays in its own units: see [Join].
func ReadAll(paths []string, options ReadOptions) ([]*Recording, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	tables, err := parse.Files(paths, parse.Options{
		Columns: options.Columns, ForceColumn: options.ForceColumn, Gradients: options.Gradients,
	})
	if err != nil {
		return nil, err
	}
	var all []*Recording
	for _, table := range tables {
		var recordings []*Recording
		for _, series := range table.Series {
			runs, err := readSeries(table, series, options)
			if err != nil {
				return nil, err
			}
			recordings = append(recordings, runs...)
		}
		if len(recordings) == 1 {
			recordings[0].Name = ""
		}
		all = append(all, recordings...)
	}
	return all, nil
}

// readSeries returns a recording for each run in a series.
func readSeries(table *parse.Table, series *parse.Series, options ReadOptions) ([]*Recording, error) {
	common := Recording{Path: table.Path, Format: table.Format, Name: series.Name}
	common.Axes, common.Checksum, common.Unnamed = table.Axes, table.Checksum, table.Unnamed
	common.forcesDoubt = table.ForcesDoubt
	common.Notes, common.Warnings = slices.Clone(table.Notes), slices.Clone(table.Warnings)
	if err := common.setUnits(Units(table.Units), options.Units); err != nil {
		return nil, err
	}
	frames := series.Frames
	if !options.Forces || frames[len(frames)-1].F == nil {
		frames = common.dropShortEnd(frames, len(series.Particles))
	}
	if len(options.Box) > 0 {
		for _, f := range frames {
			f.Box = rectangularBox(options.Box)
		}
	}
	runs, notes := timing.Runs(frames, timing.Options{Interval: options.Interval, Simulated: table.Simulated, Forces: options.Forces})
	var recordings []*Recording
	for i, run := range runs {
		r := common
		r.Notes = slices.Concat(common.Notes, notes)
		if len(runs) > 1 {
			r.Name = strings.TrimPrefix(fmt.Sprintf("%s/%d", series.Name, i+1), "/")
			if len(table.Series) == 1 {
				r.Name = fmt.Sprint(i + 1)
			}
		}
		if err := r.fill(table, particlesOf(run.Frames, series.Particles), run, options); err != nil {
			return nil, err
		}
		recordings = append(recordings, &r)
	}
	return recordings, nil
}

// fill gives the recording a run's particles and frames, in the units of the options.
func (r *Recording) fill(table *parse.Table, particles []parse.Particle, run timing.Run, options ReadOptions) error {
	given := options.Units.tidy()
	if err := r.setParticles(particles, options.Masses, r.Units.or(given), table.DefaultElement); err != nil {
		return err
	}
	r.setTimes(run, options.Interval > 0)
	if err := r.addOffsets(options.Offsets); err != nil {
		return err
	}
	r.measureBox(run.Frames)
	r.setSpace(run.Frames, table.Thin || len(options.Box) > 0)
	r.setVelocities(run.Frames, table.Simulated)
	err := r.express(given)
	if given != "" {
		r.origins.units = Given
	}
	return err
}

func (r *Recording) addOffsets(offsets map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(offsets)) {
		particle := slices.Index(r.System.Names, name)
		if particle < 0 || !numeric.Finite(offsets[name]) {
			return parse.Errorf(r.Path, 0, "data.offsets must give numbers for its particles, and names %q: they are %s",
				name, text.Some(r.System.Names))
		}
		for _, f := range r.Frames {
			if i, seen := slices.BinarySearch(f.Present, int32(particle)); seen {
				f.Q[3*i] += offsets[name]
			}
		}
	}
	return nil
}

// rectangularBox is periodic along the axes that have an edge.
func rectangularBox(edges []float64) (box parse.Box) {
	for a, edge := range edges {
		box.Vectors[a][a], box.Periodic[a] = edge, true
	}
	return box
}

func (r *Recording) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Recording) setUnits(named, given Units) error {
	if named.Check() != nil {
		r.note("the file's units, %q, are not understood, and are not used", named)
		named = ""
	}
	named, given = named.tidy(), given.tidy()
	if named.IsSystem() && given.IsSystem() && named != given {
		return parse.Errorf(r.Path, 0, "the file is in %s units, not %s: leave the units out, or convert it",
			named, given)
	}
	r.Units = named
	return nil
}

// dropShortEnd drops a last frame that alone lacks particles.
func (r *Recording) dropShortEnd(frames []*parse.Frame, particles int) []*parse.Frame {
	last := len(frames) - 1
	firstShort := slices.IndexFunc(frames, func(f *parse.Frame) bool { return len(f.Present) < particles })
	if last == 0 || firstShort != last {
		return frames
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("the last frame is cut short, with %d of %d particles, and was dropped",
		len(frames[last].Present), particles))
	return frames[:last]
}

// particlesOf returns the particles that occur in the frames, and renumbers them there.
func particlesOf(frames []*parse.Frame, all []parse.Particle) (occurring []parse.Particle) {
	if slices.ContainsFunc(frames, func(f *parse.Frame) bool { return len(f.Present) == len(all) }) {
		return all
	}
	renumbered := map[int32]int32{}
	var present []int32
	for _, f := range frames {
		for _, particle := range f.Present {
			if _, seen := renumbered[particle]; !seen {
				renumbered[particle] = 0
				present = append(present, particle)
			}
		}
	}
	slices.Sort(present)
	for i, particle := range present {
		renumbered[particle] = int32(i)
	}
	for _, f := range frames {
		for i, particle := range f.Present {
			f.Present[i] = renumbered[particle]
		}
	}
	return pick(all, present)
}

func (r *Recording) setTimes(run timing.Run, isGiven bool) {
	r.Interval, r.ambiguous = run.Interval, run.Ambiguous
	if isGiven && len(run.Frames) > 1 {
		r.spacing = spacing{run.Spacing, run.Timed}
	}
	if own := r.Units.set(); run.Retimed && !r.Units.IsSystem() { // the user's time step need not be in the file's unit
		seconds, converts := units.Factor(units.Time, own[units.Time], "s")
		own[units.Time] = ""
		if converts && run.Timed && math.Abs(seconds*run.Spacing/r.Interval-1) < 0.01 {
			own[units.Time], r.spacing.size = "s", r.Interval
		}
		r.Units = Units(own.String())
	}
	step := 0
	for i, f := range run.Frames {
		step++
		if !run.Follows[i] {
			step++
		}
		state := State{Q: f.Q, V: f.V, T: run.Times[i]}
		frame := Frame{Time: state.T, Present: f.Present, State: state, Forces: f.F, Energy: f.Energy, step: step}
		r.Frames = append(r.Frames, frame)
	}
	if i := run.Uneven; i > 0 {
		place := parse.Errorf(run.Frames[i].Path, run.Frames[i].Line, "%g follows %g", run.Times[i], run.Times[i-1])
		r.uneven = fmt.Errorf("%w, so these are %w", place, ErrUnevenTimes)
	}
}

// axesInUse reports along which axes the particles differ or move.
func axesInUse(frames []*parse.Frame) (used [3]bool) {
	first := frames[0]
	for _, f := range frames {
		for i, x := range f.Q {
			moves := (f.V != nil && f.V[i] != 0) || (f.P != nil && f.P[i] != 0)
			used[i%3] = used[i%3] || moves || x != first.Q[i%3]
		}
	}
	return used
}

// setSpace sets the dimensions and the boxes, and records where the box first changes. mayBeThin says
// that the format gives a flat simulation a third edge, which is then no period.
func (r *Recording) setSpace(frames []*parse.Frame, mayBeThin bool) {
	used := axesInUse(frames)
	axes := 0
	for _, inUse := range used {
		if inUse {
			axes++
		}
	}
	r.Dimensions = max(1, axes)
	for k, f := range frames {
		box := Box(f.Box)
		for a := range 3 {
			untilted := box.Vectors[(a+1)%3][a] == 0 && box.Vectors[(a+2)%3][a] == 0
			if mayBeThin && !used[a] && untilted && r.System.Len() > 1 {
				box.Periodic[a] = false
			}
		}
		if k == 0 {
			r.System.Box = box
		}
		r.Frames[k].Box = r.System.Box
		if box.repeatsLike(r.System.Box) {
			continue
		}
		r.Frames[k].Box = box
		if r.changingBox == nil {
			place := parse.Errorf(f.Path, f.Line, "more than pair forces moves the particles")
			r.changingBox = fmt.Errorf("%w, since %w: for a barostat, fit with --motion thermostat",
				place, ErrChangingBox)
		}
	}
}
