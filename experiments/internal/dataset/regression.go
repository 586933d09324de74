package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/tracks"
	"github.com/mclnn-go/mclnn/model"
)

const (
	// A pass over the data keeps to about regressionWork pair forces, and regressionPositions.
	regressionWork, regressionPositions = 4e6, 3e5
	// From worryingLoss of the detections on, the particles that are lost bias the force by as much.
	worryingLoss = 0.02
)

// prepareRegression cuts the frames for a fit to their forces, or to thermal motion.
func (o *Observed) prepareRegression(c config.Config) error {
	o.Plan = Plan{Motion: model.Motion(c.Data.Motion), Forces: c.Data.Forces, Horizons: []float64{1}}
	o.sources = o.particleSources()
	f := &framer{axes: axesOf(o.recordings), forces: c.Data.Forces, forceUnit: 1 / o.Survey.Units.EnergyFactor()}
	s := &o.Survey
	s.Dimensions, s.Interval = len(f.axes), o.largest().Interval
	if f.forces {
		o.findUnbalancedFrames()
	}
	stretches := f.stretches(o.sources)
	if err := o.checkFrames(f, stretches, c.MCLNN.External != "none"); err != nil {
		return err
	}
	if o.Plan.Forces {
		o.Plan.Motion, s.Forces = model.Newtonian, true
	} else {
		s.Motion = o.Plan.Motion
		o.setSpikesAside()
		o.surveyViews(&c.MCLNN.Cutoff, f.axes)
	}
	if o.Plan.Motion == model.Brownian { // energies are in kT, whatever the masses and units
		s.Units = ""
	}
	sample := o.sampleFrames(f, stretches)
	known := facts{Motion: o.Kinematics}
	if !(known.Acceleration > 0) {
		return errors.New("the particles rest, move in straight lines or feel no force, so there is no force to learn")
	}
	if err := o.design(&c, sample, &known); err != nil {
		return err
	}
	f.reach, f.systems = o.Design.Pairing.Reach(), nil
	if err := o.cutFrames(f, stretches, known, c.Data); err != nil {
		return err
	}
	o.Plan.Stride = c.Data.Stride
	if err := o.describe(f.systems); err != nil || !o.Plan.Forces {
		return err
	}
	return o.checkForceUnit()
}

// particleSources takes the files' labels at their word: random steps tell no track from another.
func (o *Observed) particleSources() (sources []*source) {
	firstTrack := 0
	for _, r := range o.recordings {
		s := &source{Recording: r, firstTrack: firstTrack}
		for particle := range r.System.Len() {
			s.tracks = append(s.tracks, tracks.Track{Particle: particle})
		}
		sources, firstTrack = append(sources, s), firstTrack+r.System.Len()
	}
	return sources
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

func (o *Observed) checkFrames(f *framer, stretches []stretch, external bool) error {
	for _, r := range o.recordings {
		o.Plan.Barostat = o.Plan.Barostat || (!f.forces && errors.Is(r.Check(), data.ErrChangingBox))
		lacks := func(f data.Frame) bool { return f.Forces == nil }
		if f.forces && stretches != nil && slices.ContainsFunc(r.Frames, lacks) {
			o.Survey.warn("%s: frames without forces are left out", r.Path)
		}
	}
	switch {
	case stretches == nil && f.forces:
		return errors.New("no frame has forces: a dump needs the columns fx fy fz, an XYZ file forces:R:3 among its " +
			"Properties, and an npz file an array named forces. For a fit to the motion, leave out --forces")
	case stretches == nil:
		return fmt.Errorf("too few frames: %s motion needs runs of %d or more that are evenly spaced in time: "+
			"record for longer, at a steady rate", o.Plan.Motion, 2*leastsq.Margin+1)
	case o.Plan.Barostat && external:
		return errors.New("a box that changes hides a field from outside: leave out --external")
	}
	return nil
}

func (o *Observed) setSpikesAside() {
	for _, s := range o.sources {
		for _, at := range s.flattenSpikes() {
			spike := s.incident(string(tracks.Wild), int(at.particle), s.Frames[at.frame].Time)
			o.Survey.SetAside = append(o.Survey.SetAside, spike)
		}
	}
}

// surveyViews finds where the particles are seen. An open view needs a cutoff, and gets one.
func (o *Observed) surveyViews(cutoff *float64, axes []int) {
	for _, s := range o.sources {
		s.view = viewOf(s.Recording, axes)
		if s.view.lostInside > 2*worryingLoss { // a gap has two ends
			o.Survey.warn("%s: inside the view, about %.2g%% of the detections are lost, "+
				"and the force may be off by as much: link the tracks across their gaps", s.Path, 50*s.view.lostInside)
		}
		if !s.view.IsOpen() {
			continue
		}
		o.Survey.note("tracks come and go at the edge of the view, so only particles a cutoff inside it are fitted")
		if *cutoff == 0 {
			*cutoff = defaultReach * math.Pow(s.view.density(s.Recording, axes), -1/float64(len(axes)))
			o.Survey.warn("an open view needs a cutoff, so %.4g is assumed: give the true one with --cutoff", *cutoff)
		}
	}
}

// sampleFrames returns some frames, each as a window of its own particles. It sizes the motion by them.
func (o *Observed) sampleFrames(f *framer, stretches []stretch) (sample []*leastsq.Window) {
	var speeds, accelerations, particles float64
	for _, s := range Spread(divide(stretches, 1), sampledFrames) {
		frame := s.Frames[s.first]
		cast := s.cast(frame, frame.Present)
		one := f.frame(s.source, s.first, cast, len(frame.Present))
		w := &leastsq.Window{System: cast.System, Tracks: make([]int, len(frame.Present)), Axes: f.axes}
		w.Frames, sample = []leastsq.Frame{one}, append(sample, w)
		for i, mass := range cast.System.Masses {
			a := floats.Norm(one.A[3*i:][:3], 2)
			switch {
			case f.forces:
				a /= mass
			case o.Plan.Motion == model.Brownian: // a force that would show in one step
				a = 1 / (mass * s.Interval * floats.Norm(one.V, 2) / math.Sqrt(float64(len(frame.Present))))
			}
			accelerations += a * a
		}
		speeds, particles = speeds+floats.Dot(one.V, one.V), particles+float64(len(frame.Present))
	}
	o.Kinematics = tracks.Motion{Speed: cmp.Or(math.Sqrt(speeds/particles), 1)}
	if size := math.Sqrt(accelerations / particles); !math.IsInf(size, 1) {
		o.Kinematics.Acceleration = size
	}
	return sample
}

// pointsFor returns how many frames of a window have equations.
func pointsFor(stretches []stretch, particles int) int {
	const windows = 4 * heldOutEvery
	return max(min(countFrames(stretches)/windows, mostEquations/particles, mostPoints), fewestPoints)
}

func (o *Observed) cutFrames(f *framer, stretches []stretch, known facts, wish config.Data) error {
	points := cmp.Or(wish.Points, pointsFor(stretches, known.particles))
	if f.forces {
		points = 1
	}
	work := max(known.pairs, 1)
	if !f.forces && o.Plan.Motion != model.Brownian { // the law is also needed between the frames
		work *= 3
	}
	frames := min(regressionWork/work, regressionPositions/float64(known.particles))
	o.Plan.Points = points + 2*f.margin()
	o.Plan.Windows = cmp.Or(wish.Trajectories, max(int(frames)/o.Plan.Points, wantedWindows))
	windows, equations := f.windows(thin(o, pieces(stretches, points, known.particles)))
	if len(windows) < 2 && o.largest().view.IsOpen() {
		return fmt.Errorf("too few particles are the cutoff of %.4g inside the view: lower --cutoff", f.reach)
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
	f := &framer{axes: o.Train[0].Axes, forces: forces, forceUnit: 1, reach: o.Design.Pairing.Reach()}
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
	windows, _ := f.windows(Spread(pieces(stretches, points, particles), max(2, positions/(points*particles))))
	return windows
}

func compareLengths(a, b stretch) int { return a.len() - b.len() }

// A Bulk is a part of a uniform suspension, as one recording sees it.
type Bulk struct {
	View
	*data.Recording
	Axes []int
	// Density counts particles in a unit of length, area or volume.
	Density float64
	// Box is periodic, and holds the view.
	Box data.Box
}

// Bulk returns the largest recording as a bulk sample, unless it has walls or a surface.
func (o *Observed) Bulk() (Bulk, bool) {
	s, axes := o.largest(), o.Train[0].Axes
	if !s.view.IsBulk() || o.Plan.Barostat {
		return Bulk{}, false
	}
	return Bulk{s.view, s.Recording, axes, s.view.density(s.Recording, axes), s.view.box(s.Recording, axes)}, true
}
