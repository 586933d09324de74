package data

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mclnn-go/mclnn/data/internal/parse"
)

// A Recording is one trajectory as a file has it, or several files together. Particles
// may come and go, and frames may be missing.
type Recording struct {
	Path, Format string
	// Name tells the trajectories of one file apart. It is empty if there is one.
	Name string
	// Checksum identifies the bytes of the files.
	Checksum string
	// System holds every particle that occurs. Unless HasMasses is set, its masses are 1, or are
	// known only in their ratios.
	System    *System
	HasMasses bool
	// MassScale, unless it is 0, turns the System's masses into the file's. [Join] sets it for a
	// model that knows only their ratios.
	MassScale float64
	// Unnamed says that the file gives the particles no ids, so that their names are only their places.
	Unnamed bool
	// Dimensions counts the axes along which the particles differ or move.
	Dimensions int
	// Axes counts the coordinates that the file gives a particle.
	Axes int
	// Units are those of the ReadOptions, and else those that the file names or shows.
	Units Units
	// Interval is the time between frames, or 0 if that is unknown.
	Interval float64
	Frames   []Frame
	// Notes say what was assumed, and Warnings what was dropped.
	Notes, Warnings []string

	origins origins
	spacing spacing
	// inASETime says that the velocities are in ASE's unit of time, if the units turn out to be an atom's.
	inASETime bool
	// timedByASE says that the times are in that unit too, unless another is named.
	timedByASE bool
	// massesByUser says that some masses come from the ReadOptions.
	massesByUser bool
	// inDaltons says that the masses are atomic weights, which the file did not give.
	inDaltons bool

	forcesDoubt   error     // why the forces cannot be trusted
	massesDoubt   error     // why the file only seems to have masses
	ambiguous     error     // why the times have two readings
	changingBox   error     // where the periodic box first changes
	uneven        error     // where the times are not even steps
	writersMasses []float64 // the masses that turn the file's momenta into velocities
}

// A Frame is the particles that were seen at one time.
type Frame struct {
	// Time is in the file's units, or the number of the frame if Interval is 0.
	Time float64
	// Present lists the particles of State, as indices into the System. V is nil
	// if the file has no velocities.
	Present []int32
	State
	// Forces are those that the file gives, in its own unit, or nil.
	Forces []float64
	// Energy is the potential energy that the file gives, in its own unit, or nil.
	Energy *float64
	// Box is the frame's own. The System has that of the first.
	Box Box

	step int // one more than the last frame's if this comes one Interval after it
}

// Recording returns the trajectory as a recording in which every particle is seen in every frame. It
// shares the states, whose velocities may be nil.
func (t Trajectory) Recording() *Recording {
	r := &Recording{System: t.System, HasMasses: true, Interval: t.Interval, Dimensions: 3, Axes: 3}
	if t.System == nil {
		return r
	}
	everyone := make([]int32, t.System.Len())
	for i := range everyone {
		everyone[i] = int32(i)
	}
	for k, state := range t.Frames {
		time := t.Time + float64(k)*t.Interval
		state.T = time
		r.Frames = append(r.Frames, Frame{Time: time, Present: everyone, State: state, Box: t.System.Box, step: k})
		if k < len(t.Forces) {
			r.Frames[k].Forces = t.Forces[k]
		}
	}
	return r
}

// Check reports why the frames are not even steps of known length in one box.
func (r *Recording) Check() error {
	if r.ambiguous == nil && r.Interval == 0 && len(r.Frames) > 1 {
		instead := ""
		if r.HasForces() {
			instead = ", or fit its forces with --forces"
		}
		if r.changingBox != nil {
			instead += "; and " + r.changingBox.Error()
		}
		return parse.Errorf(r.Path, 0, "the file has no time step: give the time between frames with --dt, "+
			"or with data.interval in a config%s%s", r.intervalHint(), instead)
	}
	return cmp.Or(r.ambiguous, r.changingBox, r.uneven)
}

// CheckForces reports why the frames' forces cannot be used as they are.
func (r *Recording) CheckForces() error { return r.forcesDoubt }

// CheckMasses refuses a recording whose file only seems to give masses.
func (r *Recording) CheckMasses() error { return r.massesDoubt }

// HasForces reports whether any frame has forces.
func (r *Recording) HasForces() bool {
	return slices.ContainsFunc(r.Frames, func(f Frame) bool { return f.Forces != nil })
}

var (
	// ErrChangingBox is wrapped by Check's error if the box changes, and the time step is
	// known. A fit under a thermostat accepts such a box.
	ErrChangingBox = errors.New("the periodic box changes")
	// ErrUnevenTimes is wrapped by Check's error if uneven times are the only fault. A fit
	// accepts such times.
	ErrUnevenTimes = errors.New("uneven times")
)
