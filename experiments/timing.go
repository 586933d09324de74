package experiments

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// timedAsInTraining gives a recording with no times the interval of a model's training, if its
// accelerations are then the model's. Otherwise it returns the recording as it is.
func timedAsInTraining(m *model.Model, r *data.Recording) *data.Recording {
	// The ratio goes as the interval squared, so these are twice its relative errors.
	const bias, mostError = 0.06, 0.05
	timed := *r
	timed.Interval, timed.Frames = m.Training.Interval, slices.Clone(r.Frames)
	for k := range timed.Frames {
		timed.Frames[k].Time *= timed.Interval
	}
	c := comparedWithLaw(m, &timed)
	if c.StandardError < mostError && math.Abs(math.Log(c.Ratio)) < max(bias, 3*c.StandardError) {
		return &timed
	}
	return r
}

// forcesAlong returns a model's forces in the frames that have the first one's particles, as far as it has any.
func forcesAlong(m *model.Model, r *data.Recording) map[int][]float64 {
	first := r.Frames[0]
	system := *r.System.Subsystem(first.Present)
	byBox := map[data.Box][]int{}
	for k := 1; k+1 < len(r.Frames); k++ {
		if f := r.Frames[k]; slices.Equal(f.Present, first.Present) && r.CentralVelocities(k) != nil {
			byBox[f.Box] = append(byBox[f.Box], k)
		}
	}
	forces := map[int][]float64{}
	for box, frames := range byBox {
		var states []data.State
		for _, k := range frames {
			states = append(states, data.State{Q: r.Frames[k].Q, V: r.CentralVelocities(k), T: r.Frames[k].Time})
		}
		system.Box = box
		accelerations, _ := m.Accelerations(&system, states...) // the simulation reports a system that the model refuses
		for i, a := range accelerations {
			for coordinate := range a {
				a[coordinate] *= system.Masses[coordinate/3]
			}
			forces[frames[i]] = a
		}
	}
	return forces
}

// checkBorrowedTime refuses a file that took a model's units, if its accelerations under the law belie that.
func checkBorrowedTime(m *model.Model, r *data.Recording) error {
	const unlike = 50 // the nearest two units of time are 10 apart, and accelerations go as the square
	if r.Facts().Units.Origin != data.Borrowed || r.Interval == 0 || m.Training.Motion().IsRandom() || checkMasses(m, r, r.System) != nil {
		return nil
	}
	if c := comparedWithLaw(m, r); c.Shows() && math.Abs(math.Log(c.Ratio)) > math.Log(unlike) {
		return fault.Input("%s names no units, and in the model's (%s) its accelerations would be %.3g times the law's: "+
			"give its own with --units", r.Path, r.Units, c.Ratio)
	}
	return nil
}

// comparedWithLaw compares the accelerations in the first frames of a recording with a model's.
func comparedWithLaw(m *model.Model, r *data.Recording) data.Inertia {
	const positions, mostFrames = 3000, 200
	first := *r
	first.Frames = r.Frames[:min(3+positions/r.System.Len(), mostFrames, len(r.Frames))]
	forces := forcesAlong(suitedTo(m, r), &first)
	return first.CompareWith(func(frame int) []float64 { return forces[frame] }, nil)
}
