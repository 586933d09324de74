// Package learn trains the models of a run, in stages that a checkpoint remembers. It is given
// only tasks, and so cannot reach a true law.
package learn

import (
	"context"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// A Trainer trains the models of one run.
type Trainer struct {
	// Options serve MCLNN under Gauss-Newton. Their seed and workers serve all models.
	fit.Options
	Course *train.Course
	// Judged is told how many of the simulations that judge the models are done.
	Judged func(done, total int)
	// Borrow may put another run's training of a model into the Course. Until release is called, no
	// other run begins to train the same model.
	Borrow func(context.Context, model.Kind) (release func(), err error)
}

// A Learned is a trained model with the record of its training.
type Learned struct {
	Model *model.Model
	// Stages lists the stages that led to the weights. The last is the main one.
	Stages          []train.Stage
	Loss, Optimizer string
	Engine          model.Engine
	// States is how many frames or samples the model saw.
	States int
	// The losses are those of the weights that are kept.
	TrainLoss      float64
	ValidationLoss float64 // +Inf if the held-out rollouts diverge
	// Failure is why the training failed, if it did while another model's went well.
	Failure error
	// Outdated says how an earlier release's training differs from today's, if it does.
	Outdated string
	// Check is the loss on both engines, if training was fused.
	Check *fit.EngineCheck

	// batch is the samples in a step of training, or 0 for all.
	batch int
}

// Fitted returns the record of a fit to files, whose main stage had the named optimiser.
func Fitted(r *fit.Result, optimizer string) *Learned {
	l := &Learned{Model: r.Model, Stages: r.Stages, Optimizer: optimizer, Engine: r.Engine, Check: r.Check}
	l.Loss, l.ValidationLoss = config.TrajectoryLoss, r.ValidationLoss
	if len(l.Stages) > 0 {
		l.TrainLoss = l.Main().BestLoss
	}
	for _, t := range r.Trained {
		l.States += len(t.Frames)
	}
	return l
}

// Main returns the last stage.
func (l *Learned) Main() train.Stage { return l.Stages[len(l.Stages)-1] }

// adopt takes over the best weights of a stage.
func (l *Learned) adopt(stage train.Stage) {
	l.Stages = append(l.Stages, stage)
	l.Model.Weights = slices.Clone(stage.Best)
}

func (t *Trainer) engine(l *Learned) model.Engine {
	switch {
	case t.Engine == model.Graph || t.Engine == model.Tape:
		return t.Engine
	case l.Model.Design.PairsOnly() && l.Loss == config.TrajectoryLoss:
		return model.Fused
	}
	return model.Graph
}
