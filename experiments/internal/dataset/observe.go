package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/tracks"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Observed is data from files.
type Observed struct {
	Train, Validation []*leastsq.Window
	// Design is MCLNN's, with the types and scales of the data.
	Design  model.Design
	Initial Initial
	// Training is the record of the data that a model keeps.
	Training   model.Training
	Kinematics tracks.Motion
	// Travel is how far a particle moves in a frame, over the distance to its neighbour.
	Travel float64
	Plan   Plan
	Survey Survey
	// Closed says that no track comes or goes.
	Closed bool
	// External and Masses are the forms that those would have, whether the design has them or not.
	External model.External
	Masses   model.Masses
	// MassesGiven says that the config gives the fixed ones.
	MassesGiven bool
	// Names are those of the particles, if they are few and have no types.
	Names []string

	sources []*source
	// recordings have the types of the fit, and asRead those of the files.
	recordings, asRead []*data.Recording
	pairForce          float64 // its typical size
}

// Observe reads the config's files, surveys them, and cuts them into windows.
func Observe(c *config.Config) (*Observed, error) {
	files := describeFiles(c.Data.Files)
	recordings, err := data.ReadAll(c.Data.Files, c.ReadOptions())
	if err != nil {
		return nil, err
	}
	if err := checkRecordings(recordings, c.Data, files); err != nil {
		return nil, err
	}
	o := &Observed{asRead: recordings}
	if o.Initial, err = loadInitial(c); err != nil {
		return nil, err
	}
	o.Survey = Survey{Notes: []string{}, Warnings: []string{}, Digest: digest(recordings)}
	for _, r := range recordings {
		o.add(r, c)
	}
	if c.Data.Forces || model.Motion(c.Data.Motion) != model.Newtonian {
		err = o.prepareRegression(*c)
	} else {
		err = o.prepareRollouts(c)
	}
	if err != nil {
		return nil, fault.Input("%s: %w", files, err)
	}
	return o, nil
}

// HasDigest reports whether a stored digest is of these data.
func (o *Observed) HasDigest(stored string) bool {
	return stored == o.Survey.Digest || stored == digestV1(o.asRead)
}

func (o *Observed) add(r *data.Recording, c *config.Config) {
	if c.Data.OwnTypes {
		typed, system := *r, *r.System
		system.Types, typed.System = system.Names, &system
		r = &typed
	}
	s := &o.Survey
	s.Units, s.Positions = cmp.Or(s.Units, r.Units), s.Positions+r.Positions()
	massesMatter := !c.MCLNN.LearnMasses && !c.Data.Forces && model.Motion(c.Data.Motion) != model.Brownian
	s.MassesAssumed = massesMatter && !r.HasMasses
	for _, note := range r.Notes {
		if massesMatter || note != fault.NoMasses {
			s.note("%s", note)
		}
	}
	for _, warning := range r.Warnings {
		s.warn("%s: %s", r.Path, warning)
	}
	o.recordings = append(o.recordings, r)
}

// mend adds a recording's mended tracks to the sources.
func (o *Observed) mend(r *data.Recording) {
	s, next := &o.Survey, &source{Recording: r}
	if n := len(o.sources); n > 0 {
		next.firstTrack = o.sources[n-1].firstTrack + len(o.sources[n-1].tracks)
	}
	var incidents []tracks.Incident
	next.tracks, incidents = tracks.Mend(r)
	for _, i := range incidents {
		s.SetAside = append(s.SetAside, next.incident(string(i.Damage), i.Particle, i.Time))
	}
	o.sources = append(o.sources, next)
}

func (s *source) incident(what string, particle int, time float64) Incident {
	name := fmt.Sprint(particle)
	if s.System.Names != nil {
		name = s.System.Names[particle]
	}
	return Incident{what, s.Path, s.Name, name, time}
}

// Incident says where something happened to a track, as windows number them.
func (o *Observed) Incident(what string, track int, time float64) Incident {
	s := o.sources[slices.IndexFunc(o.sources, func(s *source) bool { return track < s.firstTrack+len(s.tracks) })]
	return s.incident(what, s.tracks[track-s.firstTrack].Particle, time)
}

// nameOf returns the name of a track's particle.
func (o *Observed) nameOf(track int) string { return o.Incident("", track, 0).Particle }

// prepareRollouts cuts the tracks for a fit to Newtonian motion.
func (o *Observed) prepareRollouts(c *config.Config) error {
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
	if !(f.Acceleration*o.Survey.Interval > 1e-12*f.Speed) {
		return errors.New("the particles rest or move in straight lines, so there is no force to learn")
	}
	velocities := tracks.CompareVelocities(surveyed, o.Kinematics)
	if doubt := velocities.Doubt(); doubt != "" {
		o.Survey.warn("%s, so they are not used: %s", doubt, checkUnits)
	} else {
		f.velocities = velocities.Given
	}
	cutter := &cutter{axes: axes, smoother: o.Kinematics.Smoother(), velocities: f.velocities}
	if err := o.design(c, cutter.sample(stretches), &f); err != nil {
		return err
	}
	o.Plan = plan(f, c.Data)
	if o.Plan.Points < c.Data.Points {
		o.Survey.note("windows of so many particles have at most %d frames, whatever data.points says", o.Plan.Points)
	}
	if err := o.cut(cutter, stretches); err != nil {
		return err
	}
	return o.describe(cutter.systems)
}

// mainTracks returns the tracks at the commonest time between frames, and records that time.
// Finite differences at other intervals could not be pooled with theirs.
func (o *Observed) mainTracks() (main []tracks.Track, axes []int) {
	const alike = 0.1 // in the logarithm
	class := func(s *source) float64 { return math.Round(math.Log(s.Interval/o.sources[0].Interval) / alike) }
	positions := map[float64]int{}
	for _, s := range o.sources {
		positions[class(s)] += s.Positions()
		axes = append(axes, tracks.Axes(s.tracks)...)
	}
	largest := slices.MaxFunc(o.sources, func(a, b *source) int { return positions[class(a)] - positions[class(b)] })
	for _, s := range o.sources {
		if class(s) == class(largest) {
			main = append(main, s.tracks...)
		}
	}
	axes = slices.Compact(slices.Sorted(slices.Values(axes)))
	o.Survey.Interval, o.Survey.Dimensions = largest.Interval, len(axes)
	return main, axes
}

// A window may span a gap in time of bridgedIntervals, which is one missing frame, or of
// bridgedPhase radians of the motion. Across more, its first guess is too poor to start from.
const bridgedIntervals, bridgedPhase = 2.2, 1.5

// stretches returns the usable frames, and counts them.
func (o *Observed) stretches(f *facts) (all []stretch) {
	longestGap := o.Survey.Interval * max(bridgedIntervals, bridgedPhase/f.Phase)
	var lifetimes []int
	for _, s := range o.sources {
		found, ragged := s.stretches(longestGap)
		if s.Interval > longestGap {
			o.Survey.warn("%s: its frames are too far apart for this motion, so it is left out", s.Path)
		} else if ragged {
			o.Closed = false
			o.Survey.warn("%s: tracks come and go, so some windows lack particles, "+
				"and the forces of those count as error", s.Path)
		}
		for _, t := range s.tracks {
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

// thin returns as many of the parts as the plan has windows for, the held-out ones included.
func thin[T any](o *Observed, parts []T) []T {
	chosen := Spread(parts, o.Plan.Windows+max(1, o.Plan.Windows/(heldOutEvery-1)))
	if len(chosen) < len(parts) {
		o.Survey.note("the fit uses %d of %d windows, evenly spread: data.trajectories sets how many train",
			len(chosen), len(parts))
	}
	return chosen
}

// split holds some of the windows out.
func (o *Observed) split(windows []*leastsq.Window) {
	var traits []trait
	for _, w := range windows {
		traits = append(traits, traitOf(w, o.Design.Pairing))
	}
	for i, held := range holdOut(traits) {
		if held {
			o.Validation = append(o.Validation, windows[i])
		} else {
			o.Train = append(o.Train, windows[i])
		}
	}
	s := &o.Survey
	s.TrainWindows, s.ValidationWindows, s.Points = len(o.Train), len(o.Validation), o.Plan.Points
}
