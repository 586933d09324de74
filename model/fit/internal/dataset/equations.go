package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const (
	// A pass over the data keeps to about regressionWork pair forces, and regressionPositions.
	regressionWork, regressionPositions = 4e6, 3e5
	// A fit of an embedding energy to forces gets embeddingBudget times that work: its frames were costly to make.
	embeddingBudget = 50
)

// ForDifferences cuts the frames for a fit to thermal motion of the given name, with or without inertia.
func ForDifferences(recordings []*data.Recording, options Options, name model.Motion, inertia bool) (*Observed, error) {
	copesWith := func(complaint error) bool {
		return errors.Is(complaint, data.ErrUnevenTimes) || (inertia && errors.Is(complaint, data.ErrChangingBox))
	}
	cut := func(o *Observed) error {
		o.Survey.Motion = name
		return o.cutForDifferences(inertia)
	}
	return reading{copesWith: copesWith, inertia: inertia, cut: cut}.observe(recordings, options)
}

func (o *Observed) cutForDifferences(inertia bool) error {
	f := o.newFramer()
	for _, r := range o.recordings {
		o.Plan.Barostat = o.Plan.Barostat || errors.Is(r.Check(), data.ErrChangingBox)
	}
	stretches := f.stretches(o.sources)
	switch {
	case stretches == nil:
		return fmt.Errorf("too few frames: %s motion needs runs of %d or more that are evenly spaced in time: "+
			"record for longer, at a steady rate", o.Survey.Motion, 2*leastsq.Margin+1)
	case o.Plan.Barostat && o.options.Design.Terms().Has(lagrangian.FromOutside):
		return errors.New("a box that changes hides a field from outside: leave out " + option.External)
	}
	o.setSpikesAside()
	o.surveyViews(&o.options.Design.Pairing.Cutoff, f.axes)
	o.bridgeGaps()
	if inertia {
		const withMidpoints = 3 // the law is also needed between the frames
		return o.cutFrames(f, stretches, withMidpoints, func(frame leastsq.Frame, i int, _ float64) float64 {
			return r3.Norm(geometry.At(frame.A, i))
		})
	}
	o.Survey.Units = o.Survey.Units.Kinematic() // energies are in kT
	return o.cutFrames(f, stretches, 1, func(frame leastsq.Frame, i int, interval float64) float64 {
		step := interval * floats.Norm(frame.V, 2) / math.Sqrt(float64(len(frame.V)/3))
		return 1 / (frame.Subset.System.Masses[i] * step) // from a force that would show in one step
	})
}

func (o *Observed) newFramer() *framer {
	o.sources = o.particleSources()
	o.Plan = Plan{Horizons: []float64{1}, Stride: o.options.Stride}
	f := &framer{axes: axesOf(o.recordings)}
	o.Survey.Dimensions, o.Survey.Interval = len(f.axes), o.largest().Interval
	return f
}

// An accelerationScale gives the size of a particle's acceleration in a frame, which is so long after the one before.
type accelerationScale func(frame leastsq.Frame, particle int, interval float64) float64

// cutFrames completes the design, and makes the windows. evaluations is how often a pass evaluates the law for each frame.
func (o *Observed) cutFrames(f *framer, stretches []stretch, evaluations float64, scale accelerationScale) error {
	frames := o.sampleFrames(f, stretches, scale)
	known := facts{Motion: o.Kinematics}
	if !(known.Acceleration > 0) {
		return errors.New("the particles rest, move in straight lines or feel no force, so there is no force to learn")
	}
	o.keepForLinksInFrames()
	if err := o.design(frames, &known); err != nil {
		return err
	}
	f.reach, f.linkage = o.Design.Pairing.Reach(), o.Design.Linkage
	known.work *= evaluations
	if err := o.makeWindows(f, stretches, known); err != nil {
		return err
	}
	return o.describe(f.systems)
}

// particleSources takes the files' labels at their word: random steps tell no track from another.
func (o *Observed) particleSources() (sources []*source) {
	firstTrack := 0
	for _, r := range o.recordings {
		s := o.newSource(r)
		s.firstTrack = firstTrack
		for particle := range r.System.Len() {
			s.tracks = append(s.tracks, tracks.Track{Particle: particle})
		}
		s.findFrozen()
		if o.Survey.Motion == model.Brownian {
			o.surveyStuck(s)
		}
		if o.bridged != nil {
			s.bridged = o.bridged[len(sources)]
		}
		sources = append(sources, s)
		firstTrack += r.System.Len()
	}
	return sources
}

func (o *Observed) surveyStuck(s *source) {
	if s.Dimensions > 1 && s.steadySlide() { // on a line, two bound beads move as one too
		o.Survey.note("stuck particles move together, so their motion is taken off that of all")
	}
	if s.findStuck(); len(s.stuck) > 0 {
		o.Survey.note("stuck particles, which move only by the camera's noise, push the others and are not fitted: %d in all", len(s.stuck))
	}
}

// largest returns the source with the most positions.
func (o *Observed) largest() *source {
	return slices.MaxFunc(o.sources, func(a, b *source) int { return a.Positions() - b.Positions() })
}

// axesOf lists the axes along which the particles differ or move.
func axesOf(recordings []*data.Recording) []int {
	var differs [3]bool
	for _, r := range recordings {
		for _, f := range r.Frames {
			for i, x := range f.Q {
				differs[i%3] = differs[i%3] || x != r.Frames[0].Q[i%3]
			}
		}
	}
	return slices.DeleteFunc([]int{0, 1, 2}, func(axis int) bool { return !differs[axis] })
}

func (o *Observed) setSpikesAside() {
	for _, s := range o.sources {
		for _, at := range s.flattenSpikes() {
			spike := s.incident(string(tracks.Wild), int(at.particle), s.Frames[at.frame].Time)
			o.Survey.SetAside = append(o.Survey.SetAside, spike)
		}
	}
}

func (o *Observed) bridgeGaps() {
	count := 0
	for _, s := range o.sources {
		var lost float64
		s.bridged, lost = s.bridgeGaps()
		o.bridged, o.Lost = append(o.bridged, s.bridged), max(o.Lost, lost)
		count += len(s.bridged)
	}
	if count > 0 {
		o.Survey.note("%d lost detections are bridged by straight lines, so that they still push their neighbours", count)
	}
}

// surveyViews finds where the particles are seen. An open view needs a cutoff, and gets a first guess.
func (o *Observed) surveyViews(cutoff *float64, axes []int) {
	for _, s := range o.sources {
		s.view = viewOf(s.Recording, axes)
		if !s.view.IsOpen() {
			continue
		}
		o.Survey.note("tracks come and go at the edge of the view, so only particles a cutoff inside it are fitted")
		if *cutoff == 0 {
			*cutoff = firstReach * math.Pow(s.view.density(s.Recording, axes), -1/float64(len(axes)))
			o.CutoffIsOpen = true
		}
	}
}

// sampleFrames returns some frames, each as a window of its own particles. It sizes the motion by them.
func (o *Observed) sampleFrames(f *framer, stretches []stretch, scale accelerationScale) (frames []*leastsq.Window) {
	var speeds, accelerations, particles float64
	for _, s := range sample.Spread(divide(stretches, 1), sampledFrames) {
		frame := s.Frames[s.first]
		cast := s.cast(frame, frame.Present)
		one := f.frame(s.source, s.first, cast, len(frame.Present))
		w := &leastsq.Window{System: cast.System, Tracks: make([]int, len(frame.Present)), Axes: f.axes}
		w.Frames = []leastsq.Frame{one}
		frames = append(frames, w)
		for i := range frame.Present {
			a := scale(one, i, s.Interval)
			accelerations += a * a
		}
		speeds += floats.Dot(one.V, one.V)
		particles += float64(len(frame.Present))
	}
	o.Kinematics = tracks.Motion{Speed: cmp.Or(math.Sqrt(speeds/particles), 1)}
	if size := math.Sqrt(accelerations / particles); !math.IsInf(size, 1) {
		o.Kinematics.Acceleration = size
	}
	return frames
}

// pointsFor returns how many frames of a window have equations.
func pointsFor(stretches []stretch, particles int) int {
	const windows = 4 * heldOutEvery
	return max(min(countFrames(stretches)/windows, mostEquations/particles, mostPoints), fewestPoints)
}

func (o *Observed) makeWindows(f *framer, stretches []stretch, known facts) error {
	points := cmp.Or(o.options.Points, pointsFor(stretches, known.particles))
	if f.forces {
		points = 1
	}
	budget := regressionWork
	if f.forces && o.Design.Terms().Has(lagrangian.Embeds) {
		budget *= embeddingBudget
	}
	frames := min(budget/known.work, regressionPositions/float64(known.particles))
	o.Plan.Points = points + 2*f.margin()
	o.Plan.Windows = cmp.Or(o.options.Windows, max(int(frames)/o.Plan.Points, wantedWindows))
	windows, equations := f.windows(thin(o, pieces(stretches, points, known.particles)))
	if len(windows) < 2 && o.largest().view.IsOpen() {
		return fmt.Errorf("too few particles are the cutoff of %.4g inside the view: lower "+option.Cutoff, f.reach)
	} else if len(windows) < 2 {
		return errors.New("too few particles last through enough frames for one window to train and one to validate: " +
			"record for longer, or link the tracks across their gaps")
	}
	o.Survey.LeftOut = o.Survey.Positions - equations
	o.split(windows)
	return nil
}

// Trial returns a sample of the frames, cut as for thermal motion or for forces. It may be empty.
func (o *Observed) Trial(forces bool, positions int) []*leastsq.Window {
	f := &framer{axes: o.Train[0].Axes, forces: forces, forceUnit: 1, reach: o.Design.Pairing.Reach(), linkage: o.Design.Linkage}
	sources := o.particleSources()
	for _, s := range sources {
		if !forces {
			s.view = viewOf(s.Recording, f.axes)
		}
	}
	stretches, particles := f.stretches(sources), o.Design.Particles
	if stretches == nil {
		return nil
	}
	points := min(pointsFor(stretches, particles), slices.MaxFunc(stretches, compareLengths).len())
	windows, _ := f.windows(sample.Spread(pieces(stretches, points, particles), max(2, positions/(points*particles))))
	return windows
}

func compareLengths(a, b stretch) int { return a.len() - b.len() }

// Shear returns the strain by which the box's edges have tilted. It is 0 if that is no more than a barostat does.
func (o *Observed) Shear() (strain float64) {
	const mostByBarostat = 0.05
	for _, r := range o.recordings {
		first := r.Frames[0].Box.Vectors
		for _, f := range r.Frames {
			for _, tilt := range [][2]int{{1, 0}, {2, 0}, {2, 1}} {
				edge, axis := tilt[0], tilt[1]
				if now := f.Box.Vectors; f.Box.Periodic[edge] {
					strain = max(strain, math.Abs(now[edge][axis]/now[edge][edge]-first[edge][axis]/first[edge][edge]))
				}
			}
		}
	}
	if !(strain > mostByBarostat) {
		return 0
	}
	return strain
}
