// Package learn trains a run's models, in stages that a checkpoint remembers.
package learn

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model"
)

// A Trainer trains the models of one run.
type Trainer struct {
	Config  *config.Config
	Data    *dataset.Dataset
	Workers int

	Checkpoint *folder.Checkpoint
	// Save stores the Checkpoint. It is called about every Interval, and when a
	// stage ends for any reason.
	Save     func() error
	Interval time.Duration
	// Report is told of every epoch.
	Report func(stage string, state *train.State, epochs int)
}

// A Learned is a trained model with the record of its training.
type Learned struct {
	Model *model.Model
	// Stages lists the stages that changed the weights. The last is the main one.
	Stages         []Stage
	Optimizer      string
	Engine         model.Engine
	ValidationLoss float64 // +Inf if the held-out rollouts diverge

	// The rest is MCLNN's alone.

	// Check is the loss on both engines, if training was fused.
	Check *EngineCheck
	// FreeFlight is the validation loss with no force at all. If that is next to
	// nothing the law is Untested, and it is the training loss with no force.
	FreeFlight float64
	Untested   bool
	// Corrections refine the validation windows' starts, as in graph.Options.
	Corrections []float64
}

// A Stage is one run of an optimiser.
type Stage struct {
	Name string
	*train.State
}

// Main returns the last stage.
func (l *Learned) Main() Stage { return l.Stages[len(l.Stages)-1] }

// All trains MCLNN and each baseline that is enabled. After an error it still
// returns the models so far, the last with its best weights.
func (t *Trainer) All(ctx context.Context) (all []*Learned, err error) {
	keep := func(l *Learned, err error) error {
		if l != nil && len(l.Stages) > 0 {
			all = append(all, l)
		}
		return err
	}
	err = keep(t.mclnn(ctx))
	if err == nil && t.Config.Baseline.Enabled {
		err = keep(t.baseline(ctx, model.Baseline, t.Config.Baseline.Learner))
	}
	if err == nil && t.Config.OriginalLNN.Enabled {
		err = keep(t.baseline(ctx, model.OriginalLNN, t.Config.OriginalLNN.Learner))
	}
	return all, err
}

// A recipe says how a stage trains.
type recipe struct {
	train.Settings
	optimizer func(graph.Loss) train.Optimizer
	// validation, if set, is recorded beside the training loss.
	validation graph.Loss
}

// newRecipe follows a config. Adam's ε is relative to lossUnit.
func newRecipe(c config.Learner, lossUnit float64) recipe {
	optimizers := map[string]func(graph.Loss) train.Optimizer{
		"bfgs": train.NewBFGS,
		"adam": func(loss graph.Loss) train.Optimizer { return train.NewAdam(loss, c.LR, lossUnit) },
	}
	settings := train.Settings{Epochs: c.Epochs, StopLoss: c.StopLoss, Patience: c.Patience}
	return recipe{Settings: settings, optimizer: optimizers[c.Optimizer]}
}

// run takes the named stage from start to its end, or on from the checkpoint.
func (t *Trainer) run(ctx context.Context, name string, r recipe, loss graph.Loss, start []float64) (Stage, error) {
	state := t.Checkpoint.Stages[name]
	if state == nil || !slices.Equal(state.Start, start) { // an earlier stage has had more epochs
		state = train.NewState(start)
		t.Checkpoint.Stages[name] = state
	}
	job := train.Job{
		Settings: r.Settings, Optimizer: r.optimizer(loss), Validation: r.validation,
		AfterEpoch: func() { t.Report(name, state, r.Epochs) }, Checkpoint: t.Save, Interval: t.Interval,
	}
	if err := job.Run(ctx, state); err != nil {
		return Stage{name, state}, fmt.Errorf("training %s: %w", name, err)
	}
	return Stage{name, state}, nil
}

// adopt takes over the best weights of a stage, if it has begun.
func (l *Learned) adopt(stage Stage) {
	if stage.State != nil {
		l.Stages, l.Model.Weights = append(l.Stages, stage), slices.Clone(stage.Best[:len(l.Model.Weights)])
	}
}

// baseline trains a model on accelerations.
func (t *Trainer) baseline(ctx context.Context, kind model.Kind, c config.Learner) (*Learned, error) {
	samples := t.Data.Samples[kind]
	m, err := model.New(c.Design(kind, samples.System.Len()), uint64(t.Config.Seed))
	if err != nil {
		return nil, err
	}
	m.Training = m.Design.Describe(t.Data.Train, t.Data.Steps)
	l := &Learned{Model: m, Optimizer: c.Optimizer, Engine: t.engine(m)}
	lagrangian := m.Design.Lagrangian(samples.System)
	options := graph.Options{Workers: t.Workers, Tape: l.Engine == model.Tape}
	var losses [2]graph.Loss
	for i, part := range []dataset.Labelled{samples.Train, samples.Validation} {
		if losses[i], err = graph.NewAccelerationLoss(lagrangian, part.States, part.Accelerations, options); err != nil {
			return nil, err
		}
	}
	r := newRecipe(c, 1)
	r.validation = losses[1]
	stage, err := t.run(ctx, string(kind), r, losses[0], m.Weights)
	l.adopt(stage)
	if err != nil {
		return l, err
	}
	l.ValidationLoss, err = train.Score(losses[1], m.Weights)
	return l, err
}
