package dataset

import (
	"cmp"
	"math"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

// A Plan says how observed data are cut and rolled out.
type Plan struct {
	// Barostat says that the box changes.
	Barostat bool
	// Points is the frames in a window, and Windows the most that train.
	Points, Windows int
	Starts          leastsq.Starts
	// Horizons are the shares of each window to fit in turn.
	Horizons []float64
	// Stride is the integrator steps between frames at first. Training may raise it to MaxStride.
	Stride, MaxStride int
}

// facts are all that a plan depends on, beside the options.
type facts struct {
	tracks.Motion
	interval float64
	// frames counts the usable ones, and lasting those that a window can hope to span.
	frames, lasting int
	particles, axes int
	// pairs counts those that interact in one frame, and work is what all its forces cost, in pair forces.
	pairs, work float64
	// velocities says that the files give velocities, and that the positions agree with them.
	velocities bool
}

func (f *facts) showsForce() bool {
	const roundOff = 1e-12
	return f.Acceleration*f.interval > roundOff*f.Speed
}

// Lengths of time, in radians of the data's fast motion.
const (
	// A step of firstStep biases the force by about its square over 12, which is 0.2%.
	firstStep  = 0.15
	cleanPhase = 2.5
	// noisyPhase is long, because the force's effect grows as time squared and noise does not.
	noisyPhase = 12
	// Starts that are taken to fly freely converge fast in windows of flightPhase, and not
	// at all much beyond maxFlightPhase.
	flightPhase, maxFlightPhase = 1.0, 2.0
)

// Noise under faintNoise of the force's effect in one frame leaves an error that the network
// could not get below anyway.
const faintNoise = 1e-3

const (
	// minWindow frames show a curvature, and minFrames make a fit with some held out.
	minWindow, minFrames = 3, 12
	// A start takes up two frames' worth of data, so a window has roomyWindow where it can.
	roomyWindow, maxPoints = 5, 1000
	// Windows are shortened until there are wantedWindows, whose spread shows the misfit. Under
	// noise their length matters more, and there are only enough to hold one out.
	wantedWindows = 8
	maxStride     = 64
	// From maxExactStart numbers in a start on, their tangents cost four times the law's.
	maxExactStart = 150
	// A pass over the data keeps to about tableWork pair forces, or two seconds.
	tableWork = 2e7
	// Each particle of each window has a start, whose derivatives take a few kilobytes.
	maxStarts = 2e4
	// Training may raise the stride by usualRefinement, or until a pass takes refiningShare of that work.
	usualRefinement, refiningShare = 2, 0.3
)

// plan chooses what the options leave open.
func plan(f facts, wish Options) Plan {
	p := Plan{Starts: leastsq.ExactStarts, Horizons: []float64{0.5, 1}}
	phase, least, most, wanted := cleanPhase, roomyWindow, maxPoints, wantedWindows
	if f.Noisy || f.Noise > faintNoise*f.Acceleration*f.interval*f.interval {
		phase, p.Horizons, wanted = noisyPhase, []float64{0.25, 0.5, 1}, heldOutEvery
	}
	if 2*f.axes*f.particles > maxExactStart {
		p.Starts, p.Horizons = leastsq.FreeFlightStarts, []float64{1}
		phase, least = flightPhase, minWindow
		most = max(minWindow, int(min(maxFlightPhase/f.Phase+1, maxPoints)))
		if f.velocities && !f.Noisy && (minWindow-1)*f.Phase > maxFlightPhase {
			p.Starts = leastsq.KnownStarts
		}
	}
	p.Points = max(min(int(min(phase/f.Phase+1, maxPoints)), f.frames/wanted), least)
	p.Points = max(min(p.Points, f.lasting), minWindow)
	p.Points = min(cmp.Or(wish.Points, p.Points), most)

	affordableSteps := tableWork / f.work
	p.Stride = cmp.Or(wish.Stride, int(min(math.Ceil(f.Phase/firstStep), maxStride)))
	windowSteps := float64(usualRefinement * p.Stride * (p.Points - 1))
	affordable := int(min(affordableSteps/windowSteps, maxStarts/float64(f.particles)))
	p.Windows = cmp.Or(wish.Windows, max(wantedWindows, affordable))
	used := min(f.frames, p.Windows*p.Points)
	if p.Starts == leastsq.ExactStarts { // their tangents cost about as much as a few pairs for each particle
		affordableSteps = tableWork / (f.work + 5*float64(f.particles))
	}
	spare := int(min(refiningShare*affordableSteps/float64(used), maxStride))
	p.MaxStride = cmp.Or(wish.Stride, max(usualRefinement*p.Stride, spare))
	return p
}
