package dataset

import (
	"context"
	"errors"
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Generated is data from a simulation of a known law.
type Generated struct {
	// Tasks has one for each model that is enabled.
	Tasks []Task
	// Initial is a digest of the trained models that the tasks go on from, if any.
	Initial string
	// Train are the training trajectories without their noise.
	Train []data.Trajectory
	// Unseen are the starts for evaluation, and Test the states in which forces are compared.
	Unseen, Test []data.State
	// Larger is the start of the larger system. It is empty if none could be drawn.
	Larger data.State
	// OfSizes has the starts for each of evaluation.sizes, as far as they could be drawn.
	OfSizes [][]data.State
	Notes   []string
}

// Generate simulates the config's system. progress, if set, is told about how many frames are done.
func Generate(ctx context.Context, c *config.Config, progress func(done, total int)) (*Generated, error) {
	tasks, err := TasksFor(c)
	if err != nil {
		return nil, err
	}
	p, err := simulateParts(ctx, c, tasks, progress)
	if err != nil {
		return nil, err
	}
	d := &Generated{Tasks: tasks, Initial: initialDigest(nil, tasks), Notes: p.notes}
	d.Train, d.Unseen, d.Test = p.train.windows, p.unseen, p.test
	larger := newStarts(c, c.LargerStart(), heldOutSeed, largerStream)
	larger.jitter = 0
	// A failure leaves Larger empty, and the report says so.
	d.Larger, _ = larger.next(ctx, nil, c.Evaluation.Frames*c.Data.Stride)
	for _, size := range c.Evaluation.Sizes {
		starts := newStarts(c, c.System.OfSize(size), heldOutSeed, sizesStream+uint64(size))
		some, _ := starts.unseen(ctx, c.Evaluation.SizeStarts, c.Evaluation.Frames*c.Data.Stride)
		d.OfSizes = append(d.OfSizes, some)
	}

	seenTrain, seenValidation := p.seen(c)
	for i := range tasks {
		l := &tasks[i]
		l.Train = Part{seenTrain, newNoise(c, c.DataSeed(), sampleNoise).onSamples(p.train.samplers[i])}
		l.Validation = Part{seenValidation, newNoise(c, heldOutSeed, validationSampleNoise).onSamples(p.validation.samplers[i])}
		l.Record = l.Design.Describe(seenTrain, c.Data.Stride)
		l.Finer = c.Data.Substeps > 1 || c.System.Lagrangian != "" // that has a finer integrator
		l.Noisy = c.Data.Noise > 0
		l.Random, l.TrainsLate = c.System.IsRandom(), c.TrainsLate()
		if cutoff := l.Design.Pairing.Cutoff; cutoff > 0 && !hasPairs(l.Record) {
			return nil, fault.Input("no two particles come within mclnn.cutoff = %g: raise it", cutoff)
		}
		if l.Random && !l.Noisy && l.Initial == nil && l.Design.Kind == model.MCLNN {
			l.Design.Scales = scalesForPairs(l.Record, seenTrain)
		}
		if l.Initial == nil {
			if l.Design, err = l.Design.SizedFor(seenTrain); err != nil {
				return nil, err
			}
		}
	}
	return d, ctx.Err()
}

func hasPairs(record model.Training) bool {
	for _, coverage := range record.Distances {
		if len(coverage.Ranges) > 0 {
			return true
		}
	}
	return false
}

// Trajectories returns the config's training or validation trajectories, with notes on how they were made.
// Their forces are the true m a at the positions that they hold, after any noise.
func Trajectories(ctx context.Context, c *config.Config, validation bool) ([]data.Trajectory, []string, error) {
	p, err := simulateParts(ctx, c, nil, nil)
	if err != nil {
		return nil, nil, err
	}
	seen, heldOut := p.seen(c)
	if validation {
		seen = heldOut
	}
	law := c.System.Law(c.System.Start)
	for i, t := range seen {
		for _, state := range t.Frames {
			forces := law.Accelerations(t.System, state)
			for k := range forces {
				forces[k] *= t.System.Masses[k/3]
			}
			seen[i].Forces = append(seen[i].Forces, forces)
		}
	}
	return seen, p.notes, nil
}

// FirstState returns the start that the config gives, or the first that it draws.
func FirstState(ctx context.Context, c *config.Config) (data.State, error) {
	if !c.System.IsRandom() {
		return c.System.State(), nil
	}
	return newStarts(c, c.System.Start, c.DataSeed(), startStream).next(ctx, nil, c.Data.Points*c.Data.Stride)
}

// withMend adds advice to an error that says that the true system diverged.
func withMend(err error) error {
	if errors.Is(err, data.ErrDiverged) {
		return fault.Input("simulating the true system, %w: "+
			"lower data.dt, data.jitter or data.validation_trajectories, and check that the potential is finite at these distances", err)
	}
	return err
}

// TasksFor returns a task for each model of a config that generates its data. They hold no data yet.
func TasksFor(c *config.Config) (tasks []Task, err error) {
	system := c.System.Bodies()
	linkage, err := modelsLinkage(c)
	if err != nil {
		return nil, err
	}
	for _, kind := range c.Enabled() {
		design := c.BaselineDesign(kind, system, c.MovingAxes())
		if kind == model.MCLNN {
			design = c.Design(system.Len())
		}
		design.Linkage = linkage
		l, err := newTask(c, design)
		if err != nil {
			return nil, err
		}
		if err := (&model.Model{Design: l.Design}).Accepts(system); err != nil {
			return nil, fmt.Errorf("%s: %w", kind, err)
		}
		tasks = append(tasks, l)
	}
	return tasks, nil
}
