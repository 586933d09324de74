package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// addTasks adds a task for each model that package fit does not train. Files hold no accelerations,
// and often no velocities, so these models learn from estimates by smoothing, in the fit's own windows.
// initial is the model that MCLNN goes on from, or nil.
func (o *Observed) addTasks(c *config.Config, initial *model.Model) error {
	training, heldOut := o.Estimates()
	design, record := o.Untrained()
	if c.MCLNN.Enabled && !c.Fits() {
		l := Task{Learner: c.MCLNN.Learner, Settings: c.Settings(model.MCLNN), Design: design, Initial: initial}
		l.Record = record
		l.Train, l.Validation = partOf(training, l.Learner.Samples), partOf(heldOut, l.Learner.Samples)
		o.Tasks = append(o.Tasks, l)
		o.HeldOut = partOf(heldOut, 0)
	}
	baselines := slices.DeleteFunc(c.Enabled(), func(kind model.Kind) bool { return kind == model.MCLNN })
	if len(baselines) == 0 {
		return nil
	}
	all := countFrames(training)
	system := commonestSystem(training)
	training, heldOut = ofSystem(training, system), ofSystem(heldOut, system)
	if slices.Contains(system.Box.Periodic[:], true) {
		return fault.Input("%s is a baseline, which cannot wrap round a periodic box: switch it off",
			baselines[0])
	}
	if len(heldOut) == 0 {
		return fault.Input("a baseline needs the same particles throughout, and no held-out window has those of " +
			"training: switch it off, or give files of one system")
	}
	if kept := countFrames(training); kept < all {
		o.Notes = append(o.Notes, fmt.Sprintf("Note: a baseline takes one fixed set of particles, "+
			"so it trains on the %d of %d frames that have the commonest %d.", kept, all, system.Len()))
	}
	o.HeldOut = partOf(heldOut, 0)
	for _, kind := range baselines {
		l, err := baselineTask(c, kind, withSystem(training, system), withSystem(heldOut, system), record, design.Linkage)
		if err != nil {
			return err
		}
		o.Tasks = append(o.Tasks, l)
	}
	return nil
}

func baselineTask(
	c *config.Config, kind model.Kind, training, heldOut []fit.Estimate, record model.Training, linkage data.Linkage,
) (Task, error) {
	design := c.BaselineDesign(kind, training[0].System, movingAxes(training))
	design.Scales = scalesForBaseline(training)
	design.Linkage = linkage
	if err := design.Check(); err != nil {
		return Task{}, fmt.Errorf("%s.%w", kind, err)
	}
	if err := (&model.Model{Design: design}).Accepts(training[0].System); err != nil {
		return Task{}, fmt.Errorf("%s: %w", kind, err)
	}
	l, err := newTask(c, design)
	if err = cmp.Or(err, blamed(c, kind, warm.CheckUnits(l.Initial, model.Newtonian, record.Units))); err != nil {
		return l, err
	}
	l.Train, l.Validation = partOf(training, l.Learner.Samples), partOf(heldOut, l.Learner.Samples)
	if l.Learner.Loss == config.TrajectoryLoss && (l.Train.Trajectories == nil || l.Validation.Trajectories == nil) {
		return l, fault.Input(`%s.loss is "trajectory", which needs evenly spaced frames: use "acceleration"`, kind)
	}
	l.Record = record
	l.Record.Distances, l.Record.SpeciesExtents = nil, nil
	return l, nil
}

// movingAxes returns along how many of the first axes the particles differ or move.
func movingAxes(estimates []fit.Estimate) (axes int) {
	for _, e := range estimates {
		for _, state := range e.Frames {
			for i, x := range state.Q {
				if x != state.Q[i%3] || state.V[i] != 0 {
					axes = max(axes, i%3+1)
				}
			}
		}
	}
	return axes
}

func countFrames(estimates []fit.Estimate) (frames int) {
	for _, e := range estimates {
		frames += len(e.Frames)
	}
	return frames
}

// commonestSystem tells systems apart by their masses, since a baseline knows no more of them.
func commonestSystem(estimates []fit.Estimate) *data.System {
	frames := map[string]int{}
	for _, e := range estimates {
		frames[fmt.Sprint(e.System.Masses)] += len(e.Frames)
	}
	return slices.MaxFunc(estimates, func(a, b fit.Estimate) int {
		return frames[fmt.Sprint(a.System.Masses)] - frames[fmt.Sprint(b.System.Masses)]
	}).System
}

func ofSystem(estimates []fit.Estimate, system *data.System) []fit.Estimate {
	isOther := func(e fit.Estimate) bool { return !slices.Equal(e.System.Masses, system.Masses) }
	return slices.DeleteFunc(estimates, isOther)
}

// withSystem points all estimates at one System, so that they share one compiled graph.
func withSystem(estimates []fit.Estimate, system *data.System) []fit.Estimate {
	estimates = slices.Clone(estimates)
	for i := range estimates {
		estimates[i].System = system
	}
	return estimates
}

// partOf takes up to so many samples of each system, or all for 0.
func partOf(estimates []fit.Estimate, samples int) (p Part) {
	for _, e := range estimates {
		if len(e.Frames) > 1 {
			p.Trajectories = append(p.Trajectories, e.Trajectory)
		}
		i := slices.IndexFunc(p.Samples, func(s Samples) bool { return s.System == e.System })
		if i < 0 {
			i = len(p.Samples)
			p.Samples = append(p.Samples, Samples{System: e.System})
		}
		s := &p.Samples[i]
		s.States, s.Accelerations = append(s.States, e.Frames...), append(s.Accelerations, e.Accelerations...)
	}
	for i := 0; samples > 0 && i < len(p.Samples); i++ {
		s := &p.Samples[i]
		s.States, s.Accelerations = sample.Spread(s.States, samples), sample.Spread(s.Accelerations, samples)
	}
	return p
}
