// Package dataset turns a config into training and validation windows, by
// simulating a known law or by reading and surveying files.
package dataset

import (
	"context"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/model"
)

// A Dataset is all that training may see. The true law is not part of it.
type Dataset struct {
	Train, Validation []data.Trajectory
	// Steps is the number of integrator steps between frames.
	Steps int
	// Design is MCLNN's, with the types and scales of the data.
	Design model.Design

	// Samples has the states and accelerations for each baseline that is enabled.
	Samples map[model.Kind]Samples
	// Unseen is the state after the last validation frame of generated data.
	Unseen data.State

	// WarmUp is short, smoothed windows for a first fit to observed data.
	WarmUp []data.Trajectory
	// Survey is what was found out about observed data.
	Survey *Survey
}

// Samples are states with their accelerations, for training and for validation.
type Samples struct {
	System            *data.System
	Train, Validation Labelled
}

// Labelled is states with their accelerations.
type Labelled struct {
	States        []data.State
	Accelerations [][]float64
}

// Load returns the config's data. It writes what it chose back into c.
func Load(ctx context.Context, c *config.Config) (*Dataset, error) {
	if c.FromFiles() {
		return read(c)
	}
	return generate(ctx, c)
}

// Spread returns at most count of the items, evenly spaced.
func Spread[T any](items []T, count int) []T {
	if count >= len(items) {
		return items
	}
	chosen := make([]T, count)
	for i := range chosen {
		chosen[i] = items[i*len(items)/count]
	}
	return chosen
}

// Describe returns the record of training a model of the design on these data.
func (d *Dataset) Describe(design model.Design) model.Training {
	t := design.Describe(d.Train, d.Steps)
	if d.Survey != nil {
		t.Units, t.MassesAssumed = d.Survey.Units, d.Survey.MassesAssumed
	}
	return t
}
