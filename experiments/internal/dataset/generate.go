package dataset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Generated is data from a simulation of a known law.
type Generated struct {
	// Lessons has one for each model that is enabled.
	Lessons []Lesson
	// Initial is a digest of the trained models that the lessons go on from, if any.
	Initial string
	// Train and Validation are the trajectories without their noise.
	Train, Validation []data.Trajectory
	// Unseen are the starts for evaluation. Unless each trajectory starts afresh, the first is the
	// state after the last validation frame.
	Unseen []data.State
	// Larger is the start of the larger system. It is empty if none could be drawn.
	Larger data.State
	Notes  []string
}

// Generate simulates the config's system.
func Generate(ctx context.Context, c *config.Config) (*Generated, error) {
	lessons, err := LessonsFor(c)
	if err != nil {
		return nil, err
	}
	g := newGenerator(c)
	d := &Generated{Lessons: lessons, Initial: initialDigest(nil, lessons)}
	training, validation := g.newSamplers(lessons, g.Trajectories), g.newSamplers(lessons, g.Validation)
	if d.Train, err = g.windows(ctx, g.Trajectories, training); err != nil {
		return nil, withMend(err)
	}
	if d.Validation, err = g.windows(ctx, g.Validation, validation); err != nil {
		return nil, withMend(err)
	}
	d.Notes = g.notes()
	if d.Unseen, err = g.unseen(ctx, c.Evaluation.Starts, c.Evaluation.Frames); err != nil {
		return nil, withMend(err)
	}
	// A failure leaves Larger empty, and the report says so.
	d.Larger, _ = newStarts(c, c.LargerStart()).next(ctx, nil, c.Evaluation.Frames*g.Stride)

	camera := newNoise(c, trajectoryNoise)
	seenTrain, seenValidation := camera.onWindows(d.Train), camera.onWindows(d.Validation)
	for i := range lessons {
		l := &lessons[i]
		sampleCamera := newNoise(c, sampleNoise)
		l.Train = Part{seenTrain, sampleCamera.onSamples(training[i])}
		l.Validation = Part{seenValidation, sampleCamera.onSamples(validation[i])}
		l.Record = l.Design.Describe(seenTrain, g.Stride)
		l.Finer = g.Substeps > 1
		l.Noisy = g.Noise > 0
		l.Random = c.System.IsRandom()
		if cutoff := l.Design.Pairing.Cutoff; cutoff > 0 && !hasPairs(l.Record) {
			return nil, fault.Input("no two particles come within mclnn.cutoff = %g: raise it", cutoff)
		}
		if l.Random && !l.Noisy && l.Initial == nil && l.Design.Kind == model.MCLNN {
			l.Design.Scales = scalesForPairs(l.Record, seenTrain)
		}
	}
	return d, ctx.Err()
}

func hasPairs(record model.Training) bool {
	return slices.ContainsFunc(record.Distances, func(c model.Coverage) bool { return len(c.Ranges) > 0 })
}

// Trajectories returns the config's training or validation trajectories, with notes on how they were made.
func Trajectories(ctx context.Context, c *config.Config, validation bool) ([]data.Trajectory, []string, error) {
	g, camera := newGenerator(c), newNoise(c, trajectoryNoise)
	windows, err := g.windows(ctx, g.Trajectories, nil)
	seen := camera.onWindows(windows)
	if validation && err == nil {
		windows, err = g.windows(ctx, g.Validation, nil)
		seen = camera.onWindows(windows)
	}
	return seen, g.notes(), withMend(err)
}

// FirstState returns the start that the config gives, or the first that it draws.
func FirstState(ctx context.Context, c *config.Config) (data.State, error) {
	if !c.System.IsRandom() {
		return c.System.State(), nil
	}
	return newStarts(c, c.System.Start).next(ctx, nil, c.Data.Points*c.Data.Stride)
}

// withMend adds advice to an error that says that the true system diverged.
func withMend(err error) error {
	if errors.Is(err, data.ErrDiverged) {
		return fault.Input("simulating the true system, %w: "+
			"lower data.dt or data.jitter, and check that the potential is finite at these distances", err)
	}
	return err
}

// LessonsFor returns a lesson for each model of a config that generates its data. They hold no data yet.
func LessonsFor(c *config.Config) (lessons []Lesson, err error) {
	system := c.System.Bodies()
	linkage, err := modelsLinkage(c)
	if err != nil {
		return nil, err
	}
	for _, kind := range c.Enabled() {
		design := c.Learner(kind).Design(kind, system.Len())
		if kind == model.MCLNN {
			design = c.Design(system.Len())
		}
		design.Linkage = linkage
		l, err := newLesson(c, design)
		if err != nil {
			return nil, err
		}
		if err := (&model.Model{Design: l.Design}).Accepts(system); err != nil {
			return nil, fmt.Errorf("%s: %w", kind, err)
		}
		lessons = append(lessons, l)
	}
	return lessons, nil
}
