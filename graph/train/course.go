package train

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// A Course is jobs that follow each other, as stages with names. If the same stages are run on it
// again, those that are finished take no time, and the next goes on where it stopped. Its zero
// value is ready for use.
type Course struct {
	States map[string]*State
	// Checkpoint and Interval are given to each job.
	Checkpoint func() error
	Interval   time.Duration
	// Report, if set, is told of every epoch, and of how many the stage may have.
	Report func(stage Stage, epochs int)
	// Announce, if set, is told of the work between stages.
	Announce func(work string)
}

// Begin announces work that is no stage. The course may be nil.
func (c *Course) Begin(work string) {
	if c != nil && c.Announce != nil {
		c.Announce(work)
	}
}

// A Stage is one job of a course.
type Stage struct {
	Name string
	*State
}

// Run takes the named stage from start to its end, or on from its state. It returns the stage
// beside any error.
func (c *Course) Run(ctx context.Context, name string, job Job, start []float64) (Stage, error) {
	if c.States == nil {
		c.States = map[string]*State{}
	}
	// The start differs if an earlier stage has had more epochs.
	if state := c.States[name]; state == nil || !slices.Equal(state.Start, start) {
		c.States[name] = NewState(start)
	}
	stage := Stage{name, c.States[name]}
	job.Checkpoint, job.Interval = c.Checkpoint, c.Interval
	if c.Report != nil {
		job.AfterEpoch = func() { c.Report(stage, job.Epochs) }
	}
	if err := job.Run(ctx, stage.State); err != nil {
		return stage, fmt.Errorf("training %s: %w", name, err)
	}
	return stage, nil
}
