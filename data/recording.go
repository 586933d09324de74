package data

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Recording is one trajectory as a file has it. Particles may come and go, and
// frames may be missing.
type Recording struct {
	Path, Format string
	// Name tells the trajectories of one file apart. It is empty if there is one.
	Name string
	// System holds every particle that occurs. Where no masses are known they are
	// 1, and HasMasses is false.
	System    *System
	HasMasses bool
	// Dimensions is 2 if nothing moves in z, else 3.
	Dimensions int
	// Interval is the time between frames, or 0 if that is unknown.
	Interval float64
	Frames   []Frame
	// Notes say what was assumed, and Warnings what was dropped.
	Notes, Warnings []string

	irregular error // why the frames cannot be used as even steps in one box
}

// A Frame is the particles that were seen at one time.
type Frame struct {
	// Time is in the file's units, or the number of the frame if Interval is 0.
	Time float64
	// Present lists the particles of State, as indices into the System. V is nil
	// if the file has no velocities.
	Present []int32
	State

	step int // intervals since the first frame
}

// ReadOptions supply what a file lacks, or replace what it says.
type ReadOptions struct {
	// Interval is the time between frames.
	Interval float64
	// Masses maps types or particle names to masses.
	Masses map[string]float64
	// Box gives the two or three edges of a periodic, rectangular box.
	Box []float64
}

// Read reads the trajectories in a file: CSV or TSV (also from trackpy and
// TrackMate), plain or extended XYZ, a LAMMPS text dump, the gzip of any of
// these, or npz.
func Read(path string, options ReadOptions) ([]*Recording, error) {
	if !(options.Interval >= 0) || math.IsInf(options.Interval, 1) {
		return nil, fault.Input("the time between frames must be positive, not %g", options.Interval)
	}
	if n := len(options.Box); n == 1 || n > 3 || (n > 0 && slices.Min(options.Box) <= 0) || !geometry.Finite(options.Box...) {
		return nil, fault.Input("a box needs two or three positive edges, not %v", options.Box)
	}
	table, err := parse.File(path)
	if err != nil {
		return nil, err
	}
	var recordings []*Recording
	for _, series := range table.Series {
		r := &Recording{Path: path, Format: table.Format, Notes: slices.Clone(table.Notes), Warnings: slices.Clone(table.Warnings)}
		if len(table.Series) > 1 {
			r.Name = series.Name
		}
		if err := r.setParticles(series.Particles, options.Masses); err != nil {
			return nil, err
		}
		frames := r.dropShortEnd(series.Frames)
		for _, f := range frames {
			r.Frames = append(r.Frames, Frame{Present: f.Present, State: State{f.Q, f.V}})
		}
		r.setTimes(frames, table.Timed, options.Interval)
		r.setSpace(frames, options.Box)
		recordings = append(recordings, r)
	}
	return recordings, nil
}

func (r *Recording) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Recording) setParticles(particles []parse.Particle, masses map[string]float64) error {
	s := &System{}
	r.System = s
	for _, p := range particles {
		// A numbered type must not be taken for a particle's id.
		if mass, ok := masses[p.Type]; ok {
			p.Mass = mass
		} else if mass, ok := masses[p.Name]; ok && (p.Type == "" || !parse.IsNumber(p.Name)) {
			p.Mass = mass
		}
		if p.Mass == 0 && len(masses) > 0 {
			return parse.Errorf(r.Path, 0, "particle %s, of type %q, has no mass: masses are given only for %s", p.Name, p.Type, strings.Join(slices.Sorted(maps.Keys(masses)), ", "))
		}
		s.Names, s.Types, s.Masses = append(s.Names, p.Name), append(s.Types, p.Type), append(s.Masses, p.Mass)
	}
	if !slices.ContainsFunc(s.Types, func(name string) bool { return name != "" }) {
		s.Types = nil
	}
	if r.HasMasses = slices.Min(s.Masses) > 0; !r.HasMasses {
		s.Masses = slices.Repeat([]float64{1}, s.Len())
		r.note("the file has no masses, so each is 1")
	}
	return nil
}

// dropShortEnd drops a last frame that alone lacks particles.
func (r *Recording) dropShortEnd(frames []*parse.Frame) []*parse.Frame {
	last := len(frames) - 1
	if last == 0 || slices.IndexFunc(frames, func(f *parse.Frame) bool { return len(f.Present) < r.System.Len() }) != last {
		return frames
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("the last frame is cut short, with %d of %d particles, and was dropped", len(frames[last].Present), r.System.Len()))
	return frames[:last]
}

func (r *Recording) setSpace(frames []*parse.Frame, edges []float64) {
	r.Dimensions, r.System.Box = 2, Box(frames[0].Box)
	for _, f := range frames {
		for i := 2; i < len(f.Q); i += 3 {
			if f.Q[i] != frames[0].Q[2] || (f.V != nil && f.V[i] != 0) {
				r.Dimensions = 3
			}
		}
		if f.Box != frames[0].Box && f.Box.Periodic != [3]bool{} && edges == nil && r.irregular == nil {
			r.irregular = parse.Errorf(r.Path, f.Line, "the periodic box changes, so more than pair forces moves the particles: record at constant volume")
		}
	}
	if edges != nil {
		r.System.Box = Box{}
		for a, edge := range edges {
			r.System.Box.Vectors[a][a], r.System.Box.Periodic[a] = edge, true
		}
	}
	// A flat simulation has a thin box, which must not limit the cutoff.
	if box := &r.System.Box; r.Dimensions == 2 && len(frames) > 1 && box.Vectors[0][2] == 0 && box.Vectors[1][2] == 0 {
		box.Periodic[2] = false
	}
}

// Check reports why the frames are not even steps of known length in one box.
func (r *Recording) Check() error {
	if r.irregular == nil && r.Interval == 0 && len(r.Frames) > 1 {
		return parse.Errorf(r.Path, 0, "the file has no time step: give the time between frames with --dt, or with data.interval in a config%s", r.intervalHint())
	}
	return r.irregular
}

// Subsystem returns the system of the given particles.
func (s *System) Subsystem(particles []int32) *System {
	if len(particles) == s.Len() {
		return s
	}
	return &System{pick(s.Masses, particles), pick(s.Types, particles), pick(s.Names, particles), s.Box}
}

func pick[T any](values []T, indices []int32) (picked []T) {
	for i := 0; values != nil && i < len(indices); i++ {
		picked = append(picked, values[indices[i]])
	}
	return picked
}

// DistinctTypes returns the types that occur in the systems, numbers first.
func DistinctTypes(systems ...*System) []string {
	seen := map[string]bool{}
	for _, s := range systems {
		for _, name := range s.Types {
			seen[name] = true
		}
	}
	return slices.SortedFunc(maps.Keys(seen), parse.CompareNames)
}
