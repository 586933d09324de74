package data

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/units"
)

// comparedFrames is how many frames tell whether velocities match the motion.
const comparedFrames = 100

// An agreement compares velocities with the moves from frame to frame.
type agreement struct {
	// cosine is 1 if they point the same way, and NaN if there is nothing to compare.
	cosine float64
	// time is how long the velocities would take for a move.
	time float64
}

// compareWithMotion measures how well velocities agree with the positions, in a sample of frames.
func (r *Recording) compareWithMotion(velocities func(frame int) []float64) agreement {
	space := r.System.Box.space()
	var along, speed2, moved2 float64
	for k := 1; k < len(r.Frames); k += 1 + len(r.Frames)/comparedFrames {
		a, b := r.Frames[k-1], r.Frames[k]
		from, to := velocities(k-1), velocities(k)
		if from == nil || to == nil || b.step != a.step+1 || !slices.Equal(a.Present, b.Present) {
			continue
		}
		for i := range a.Present {
			v := r3.Scale(0.5, r3.Add(geometry.At(from, i), geometry.At(to, i)))
			move := space.Shortest(r3.Sub(geometry.At(b.Q, i), geometry.At(a.Q, i)))
			along += r3.Dot(v, move)
			speed2 += r3.Norm2(v)
			moved2 += r3.Norm2(move)
		}
	}
	return agreement{along / math.Sqrt(speed2*moved2), along / speed2}
}

// matches reports whether velocities times factor are those of the motion. The tolerance is
// wide: coarse frames are off by a tenth, while the candidate units differ tenfold.
func (a agreement) matches(interval, factor float64) bool {
	return a.cosine > 0.9 && math.Abs(a.time/(interval*factor)-1) < 0.2
}

// setVelocities applies the rule for velocities and momenta, which is the same for all
// formats. Where a file has both, one may be stale, since ASE updates only momenta.
func (r *Recording) setVelocities(frames []*parse.Frame, fromASE bool) {
	if !slices.ContainsFunc(frames, func(f *parse.Frame) bool { return f.P != nil }) {
		return
	}
	if !r.HasMasses {
		r.note("the momenta are not used, since the masses are unknown")
		return
	}
	overMass := make([][]float64, len(frames))
	for k, f := range frames {
		overMass[k] = slices.Clone(f.P)
		for i := range f.P {
			overMass[k][i] /= r.writersMasses[f.Present[i/3]]
		}
	}
	momenta := r.compareWithMotion(func(k int) []float64 { return overMass[k] })
	if frames[0].V != nil {
		if proportional(frames, overMass) {
			return
		}
		if r.compareWithMotion(func(k int) []float64 { return frames[k].V }).cosine > momenta.cosine {
			r.note("the velocities and the momenta differ; the velocities agree with the positions, and are used")
			return
		}
		r.note("the velocities and the momenta differ; the momenta are used, since ASE leaves old velocities in a file")
	}
	for k := range frames {
		r.Frames[k].V = overMass[k]
	}
	r.timedByASE = fromASE && r.inDaltons && momenta.matches(r.Interval, 1)
	r.inASETime = fromASE && !momenta.matches(r.Interval, 1)
	r.measureASETime(momenta)
	r.settleMomenta(r.Units)
}

// proportional reports whether velocities and momenta over masses differ only in
// their units: by one factor in all frames, which is 1 or one of ASE's.
func proportional(frames []*parse.Frame, overMass [][]float64) bool {
	return slices.ContainsFunc([]Units{"", "real", "metal"}, func(u Units) bool {
		for k, f := range frames {
			if len(f.V) != len(overMass[k]) {
				return false
			}
			converted := floats.ScaleTo(make([]float64, len(f.V)), u.fromASE(), overMass[k])
			if floats.Distance(f.V, converted, 2) > 1e-3*floats.Norm(f.V, 2) {
				return false
			}
		}
		return true
	})
}

// measureASETime names the units of a file whose momenta are in ASE's unit of time. Its motion then
// shows whether its times are in fs or ps.
func (r *Recording) measureASETime(momenta agreement) {
	femtoseconds := Units("real")
	if r.HasForces() { // ASE's are in eV/Å
		femtoseconds = Units(units.Atomic.String())
	}
	for _, shown := range []Units{femtoseconds, "metal"} {
		if !momenta.matches(r.Interval, shown.fromASE()) {
			continue
		}
		r.inASETime = true
		if shown.fromASE() != r.Units.fromASE() {
			r.Units, r.origins.units = shown, Measured
			r.note("the momenta are in ASE's units and the times in %s, so the units are %s", shown.set()[units.Time], shown)
		}
	}
}

// settleMomenta converts velocities from ASE's unit of time, once the units are known to be an atom's.
func (r *Recording) settleMomenta(in Units) {
	if !r.inASETime || in.fromASE() == 1 {
		return
	}
	r.inASETime = false
	if r.origins.units != Measured {
		r.note("the momenta are taken to be in ASE's units")
	}
	for k := range r.Frames {
		r.Frames[k].V = scaled(r.Frames[k].V, in.fromASE())
	}
}

// intervalHint says how far apart the velocities put the frames, if there are any.
func (r *Recording) intervalHint() string {
	a := r.compareWithMotion(func(k int) []float64 { return r.Frames[k].V })
	if !(a.cosine > 0.5) {
		return ""
	}
	return fmt.Sprintf(" (its velocities suggest about %.2g)", a.time)
}
