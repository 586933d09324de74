// Package learn trains a run's models, in stages that a checkpoint remembers. It is given
// data and the settings of the learners, and so cannot reach a true law.
package learn

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model"
)

// A Trainer trains the models of one run.
type Trainer struct {
	MCLNN   config.MCLNN
	Seed    uint64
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
	// Stages lists the stages that led to the weights. The last is the main one.
	Stages    []Stage
	Optimizer string
	Engine    model.Engine
	// States is how many frames or samples the model saw.
	States         int
	ValidationLoss float64 // +Inf if the held-out rollouts diverge
	// Check is the loss on both engines, if training was fused.
	Check *EngineCheck
}

// A Stage is one run of an optimiser.
type Stage struct {
	Name string
	*train.State
}

// Main returns the last stage.
func (l *Learned) Main() Stage { return l.Stages[len(l.Stages)-1] }

// adopt takes over the best weights of a stage.
func (l *Learned) adopt(stage Stage) {
	l.Stages, l.Model.Weights = append(l.Stages, stage), slices.Clone(stage.Best[:len(l.Model.Weights)])
}

func settings(c config.Learner) train.Settings {
	return train.Settings{Epochs: c.Epochs, StopLoss: c.StopLoss, Patience: c.Patience}
}

// descent returns the config's optimiser for a loss with a gradient. Adam's ε is relative
// to lossUnit.
func descent(c config.Learner, loss graph.Loss, lossUnit float64) train.Optimizer {
	if c.Optimizer == "adam" {
		return train.NewAdam(loss, c.LR, lossUnit)
	}
	return train.NewBFGS(loss)
}

// run takes the named stage from start to its end, or on from the checkpoint.
func (t *Trainer) run(ctx context.Context, name string, job train.Job, start []float64) (Stage, error) {
	state := t.Checkpoint.Stages[name]
	if state == nil || !slices.Equal(state.Start, start) { // an earlier stage has had more epochs
		state = train.NewState(start)
		t.Checkpoint.Stages[name] = state
	}
	job.AfterEpoch = func() { t.Report(name, state, job.Epochs) }
	job.Checkpoint, job.Interval = t.Save, t.Interval
	if err := job.Run(ctx, state); err != nil {
		return Stage{name, state}, fmt.Errorf("training %s: %w", name, err)
	}
	return Stage{name, state}, nil
}

func (t *Trainer) engine(d model.Design) model.Engine {
	switch {
	case t.MCLNN.Tabular(d) && d.PairsOnly():
		return model.Fused
	case model.Engine(t.MCLNN.Engine) == model.Tape:
		return model.Tape
	}
	return model.Graph
}

func (t *Trainer) options(d model.Design) graph.Options {
	return graph.Options{Workers: t.Workers, Tape: t.engine(d) == model.Tape}
}
