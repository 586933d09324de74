package learn

import (
	"context"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// gatedEpochs is the budget for finding the bonds.
const gatedEpochs = 400

// Generated trains MCLNN, and each baseline that the data have samples for. After an error
// it still returns the models so far, the last with its best weights.
func (t *Trainer) Generated(
	ctx context.Context, d *dataset.Generated, baselines map[model.Kind]config.Learner,
) (all []*Learned, err error) {
	keep := func(l *Learned, err error) error {
		if l != nil && len(l.Stages) > 0 {
			all = append(all, l)
		}
		return err
	}
	err = keep(t.mclnn(ctx, d))
	for _, kind := range []model.Kind{model.Baseline, model.OriginalLNN} {
		if _, enabled := d.Samples[kind]; enabled && err == nil {
			err = keep(t.baseline(ctx, d, kind, baselines[kind]))
		}
	}
	return all, err
}

func (t *Trainer) mclnn(ctx context.Context, d *dataset.Generated) (*Learned, error) {
	m, err := warm.Start(d.Initial.Model, d.Design, t.Seed)
	if err != nil {
		return nil, err
	}
	m.Training = m.Design.Describe(d.Train, d.Steps)
	l := &Learned{Model: m, Optimizer: t.MCLNN.Optimizer, States: len(d.Train) * len(d.Train[0].Frames)}
	if t.MCLNN.Optimizer == config.GaussNewton {
		err = t.regress(ctx, l, d)
	} else {
		err = t.descend(ctx, l, d)
	}
	if err != nil {
		return l, err
	}
	l.Engine = t.engine(l.Model.Design)
	l.ValidationLoss, err = t.score(l.Model, l.Engine, d.Validation, d.Steps)
	if err == nil && l.Engine == model.Fused {
		l.Check, err = t.checkFused(l.Model, d.Train, d.Steps)
	}
	return l, err
}

// regress trains by least squares.
func (t *Trainer) regress(ctx context.Context, l *Learned, d *dataset.Generated) error {
	options := t.Options
	options.Initial = d.Initial.Model
	options.Finer = d.Finer
	result, err := fit.Trajectories(ctx, l.Model, d.Train, options, t.Course)
	if result != nil {
		l.Model, l.Stages = result.Model, result.Stages
	}
	return err
}

// descend trains by the gradient of the paper's loss: with gates first if it must find
// the bonds, and then in earnest.
func (t *Trainer) descend(ctx context.Context, l *Learned, d *dataset.Generated) error {
	lossOn := func(windows []data.Trajectory) (graph.Loss, error) {
		options := graph.Options{Workers: t.Workers, Steps: d.Steps}
		return l.Model.TrajectoryLoss(windows, t.engine(l.Model.Design), options)
	}
	stageOf := func(name string, c config.Learner, job train.Job) error {
		loss, err := lossOn(d.Train)
		if err != nil {
			return err
		}
		job.Optimizer = c.Descent(loss, 1)
		stage, err := t.Course.Run(ctx, name, job, l.Model.Weights)
		l.adopt(stage)
		return err
	}
	if l.Model.Design.Gated {
		budget := train.Settings{Epochs: min(gatedEpochs, t.MCLNN.Epochs), Patience: gatedEpochs / 4}
		if err := stageOf("bonds", config.Learner{}, train.Job{Settings: budget}); err != nil {
			return err
		}
		if err := l.selectBonds(d.Train); err != nil {
			return err
		}
	}
	validation, err := lossOn(d.Validation)
	if err != nil {
		return err
	}
	return stageOf(string(model.MCLNN), t.MCLNN.Learner, train.Job{Settings: t.MCLNN.Settings(), Validation: validation})
}

// selectBonds replaces a gated model by one with bonds.
func (l *Learned) selectBonds(windows []data.Trajectory) error {
	bonded, err := l.Model.SelectBonds(windows)
	if err != nil {
		return err
	}
	l.Model = bonded
	l.Model.Training = bonded.Design.Describe(windows, bonded.Training.Steps)
	return nil
}

// score returns the paper's loss, which is +Inf if a rollout diverges.
func (t *Trainer) score(m *model.Model, engine model.Engine, windows []data.Trajectory, steps int) (float64, error) {
	loss, err := m.TrajectoryLoss(windows, engine, graph.Options{Workers: t.Workers, Steps: steps})
	if err != nil {
		return math.Inf(1), err
	}
	return train.Score(loss, m.Weights)
}

// baseline trains a model on accelerations.
func (t *Trainer) baseline(
	ctx context.Context, d *dataset.Generated, kind model.Kind, c config.Learner,
) (*Learned, error) {
	samples := d.Samples[kind]
	m, err := model.New(c.Design(kind, samples.System.Len()), t.Seed)
	if err != nil {
		return nil, err
	}
	m.Training = m.Design.Describe(d.Train, d.Steps)
	l := &Learned{Model: m, Optimizer: c.Optimizer, Engine: t.engine(m.Design), States: len(samples.Train.States)}
	lagrangian := m.Design.Lagrangian(samples.System)
	options := graph.Options{Workers: t.Workers, Tape: l.Engine == model.Tape}
	var losses [2]graph.Loss
	for i, part := range []dataset.Labelled{samples.Train, samples.Validation} {
		losses[i], err = graph.NewAccelerationLoss(lagrangian, part.States, part.Accelerations, options)
		if err != nil {
			return nil, err
		}
	}
	job := train.Job{Settings: c.Settings(), Optimizer: c.Descent(losses[0], 1), Validation: losses[1]}
	stage, err := t.Course.Run(ctx, string(kind), job, m.Weights)
	l.adopt(stage)
	if err != nil {
		return l, err
	}
	l.ValidationLoss, err = train.Score(losses[1], m.Weights)
	return l, err
}
