package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/option"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

// ForRollouts mends the tracks, and cuts them for a fit to Newtonian motion.
func ForRollouts(recordings []*data.Recording, options Options) (*Observed, error) {
	uneven := func(complaint error) bool { return errors.Is(complaint, data.ErrUnevenTimes) }
	return reading{copesWith: uneven, inertia: true, cut: (*Observed).cutForRollouts}.observe(recordings, options)
}

func (o *Observed) cutForRollouts() error {
	o.Closed = true
	for _, r := range o.recordings {
		o.mend(r)
	}
	surveyed, axes := o.mainTracks()
	o.Kinematics = tracks.Measure(surveyed, o.Survey.Interval, len(axes))
	f := facts{Motion: o.Kinematics, interval: o.Survey.Interval, axes: len(axes)}
	stretches := o.stretches(&f)
	if f.frames < minFrames {
		return whyTooFewFrames(o.recordings, f.frames)
	}
	if !f.showsForce() {
		return errors.New("the particles rest or move in straight lines, so there is no force to learn")
	}
	velocities := tracks.CompareVelocities(surveyed, o.Kinematics)
	if doubt := velocities.Doubt(); velocities.AreScaled() && o.recordings[0].Format == "LAMMPS dump" { // it has one unit of time
		return fmt.Errorf("%s, so the frames are %.4g apart: give that as "+option.Interval+", which is not the simulation's timestep",
			doubt, o.Survey.Interval*velocities.Factor)
	} else if doubt != "" {
		o.Survey.warn("%s, so they are not used: %s", doubt, checkUnits)
	} else {
		f.velocities = velocities.Given
	}
	cutter := &cutter{fewest: o.fewestParticles(), axes: axes, smoother: o.Kinematics.Smoother(), velocities: f.velocities}
	o.keepForLinks(cutter, stretches)
	if err := o.design(cutter.someFrames(stretches), &f); err != nil {
		return err
	}
	o.Plan = plan(f, o.options)
	if o.Plan.Points < o.options.Points {
		o.Survey.note("windows of so many particles have at most %d frames, whatever data.points says", o.Plan.Points)
	}
	if err := o.cut(cutter, stretches); err != nil {
		return err
	}
	return o.describe(cutter.systems)
}

// mend adds a recording's mended tracks to the sources.
func (o *Observed) mend(r *data.Recording) {
	s, next := &o.Survey, o.newSource(r)
	if n := len(o.sources); n > 0 {
		next.firstTrack = o.sources[n-1].firstTrack + len(o.sources[n-1].tracks)
	}
	var incidents []tracks.Incident
	r = withoutRepeats(r)
	if len(r.Frames) < len(next.Frames) {
		s.warn("%s: %d frames repeat the one before, as when a video is padded to another rate. They are dropped, "+
			"and the rest are taken to be evenly spaced, %.6g apart", r.Path, len(next.Frames)-len(r.Frames), r.Interval)
		next.Recording = r
	}
	next.tracks, incidents = tracks.Mend(r)
	if !slices.Contains(r.System.Box.Periodic[:], true) && len(next.tracks) <= namedParticles {
		var bounces []tracks.Incident
		massesAlike := !o.options.LearnMasses && areAlike(r.System.Masses)
		next.tracks, bounces = tracks.MarkBounces(next.tracks, massesAlike)
		incidents = append(incidents, bounces...)
	}
	next.findFrozen()
	if len(next.frozen) > 0 {
		o.Closed = false
		s.note("frozen particles, which never move, push the others and are not fitted: %d in all", len(next.frozen))
	}
	if len(next.railed) > 0 {
		o.Closed = false
		s.note("particles that never move along some axis are held there: %d in all", len(next.railed))
	}
	for _, i := range incidents {
		s.SetAside = append(s.SetAside, next.incident(string(i.Damage), i.Particle, i.Time))
	}
	o.sources = append(o.sources, next)
}

// areAlike reports whether no particle is too heavy to answer another's turn.
func areAlike(masses []float64) bool {
	const mostMassRatio = 4
	return slices.Max(masses) < mostMassRatio*slices.Min(masses)
}

// pace numbers the classes of intervals whose finite differences can be pooled.
func pace(interval, first float64) float64 {
	const widthOfPace = 0.1 // in the logarithm
	return math.Round(math.Log(interval/first) / widthOfPace)
}

// mainTracks returns the tracks at the commonest time between frames, and records that time.
// Finite differences at other intervals could not be pooled with theirs.
func (o *Observed) mainTracks() (main []tracks.Track, axes []int) {
	class := func(s *source) float64 { return pace(s.Interval, o.sources[0].Interval) }
	positions := map[float64]int{}
	for _, s := range o.sources {
		positions[class(s)] += s.Positions()
		axes = append(axes, tracks.Axes(s.tracks)...)
	}
	largest := slices.MaxFunc(o.sources, func(a, b *source) int { return positions[class(a)] - positions[class(b)] })
	for _, s := range o.sources {
		for _, t := range s.tracks {
			if class(s) == class(largest) && !s.frozen[int32(t.Particle)] {
				main = append(main, t.Flights()...)
			}
		}
	}
	axes = slices.Compact(slices.Sorted(slices.Values(axes)))
	o.Survey.Interval, o.Survey.Dimensions = largest.Interval, len(axes)
	return main, axes
}

// A window may span a gap in time of bridgedIntervals, which is one missing frame, or of
// bridgedPhase radians of the motion. Across more, its first guess is too poor to start from.
const bridgedIntervals, bridgedPhase = 2.2, 1.5

func (f *facts) longestGap() float64 { return f.interval * max(bridgedIntervals, bridgedPhase/f.Phase) }

// stretches returns the usable frames, and counts them.
func (o *Observed) stretches(f *facts) (all []stretch) {
	longestGap := f.longestGap()
	var lifetimes []int
	for _, s := range o.sources {
		found, ragged := s.stretches(longestGap, o.fewestParticles())
		if s.Interval > longestGap {
			o.Survey.warn("%s: its frames are too far apart for this motion, so it is left out", s.Path)
		} else if ragged {
			o.Closed = false
			o.Survey.warn("%s: tracks come and go, so some windows lack particles, "+
				"and the forces of those count as error", s.Path)
		}
		for _, t := range s.tracks {
			o.Closed = o.Closed && t.Bounces == nil
			lifetimes = append(lifetimes, t.Last().Frame+1-t.First().Frame)
		}
		all = append(all, found...)
	}
	f.frames = countFrames(all)
	// A window that is a third of a track's life keeps most tracks.
	f.lasting = min(typicalLength(all), max(lowerQuartile(lifetimes)/3, minFrames))
	return all
}

// cut makes the windows, and holds some out.
func (o *Observed) cut(c *cutter, stretches []stretch) error {
	parts := divide(stretches, o.Plan.Points)
	if len(parts) <= o.Plan.Windows && o.Plan.Starts == leastsq.ExactStarts {
		parts = c.spareCollisions(parts)
	}
	var windows []*leastsq.Window
	o.Survey.LeftOut = o.Survey.Positions
	for _, part := range thin(o, parts) {
		w := c.window(part)
		if w == nil {
			continue
		}
		// It takes two sightings to fix a particle's start.
		if all, fewest := sightings(w); fewest >= 2 || o.Plan.Starts != leastsq.ExactStarts {
			windows = append(windows, w)
			o.Survey.LeftOut -= all
		}
	}
	if len(windows) < 2 {
		return fmt.Errorf("too few frames for two windows of %d with a pair in them, "+
			"one to train and one to validate: lower data.points, or record for longer", o.Plan.Points)
	}
	o.split(windows)
	s := &o.Survey
	s.RefinedStarts = o.Plan.Starts != leastsq.KnownStarts
	if o.Kinematics.Noisy {
		s.Noise = o.Kinematics.Noise
	}
	return nil
}
