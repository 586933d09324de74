package learn

import (
	"context"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model"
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
	m, err := d.Initial.New(d.Design, t.Seed)
	if err != nil {
		return nil, err
	}
	m.Training = m.Design.Describe(d.Train, d.Steps)
	l := &Learned{Model: m, Optimizer: t.MCLNN.Optimizer, States: len(d.Train) * len(d.Train[0].Frames)}
	if t.MCLNN.Optimizer == config.GaussNewton {
		r := &regression{Trainer: t, Learned: l, residuals: exactResiduals(d.Train, d.Steps)}
		r.premises = premises{massesGiven: true, finer: d.Finer, warm: d.Initial.Model != nil}
		err = r.run(ctx)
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

// descend trains by the gradient of the paper's loss: with gates first if it must find
// the bonds, and then in earnest.
func (t *Trainer) descend(ctx context.Context, l *Learned, d *dataset.Generated) error {
	lossOn := func(windows []data.Trajectory) (graph.Loss, error) {
		options := graph.Options{Workers: t.Workers, Steps: d.Steps}
		return l.Model.TrajectoryLoss(windows, t.engine(l.Model.Design), options)
	}
	fit := func(name string, c config.Learner, job train.Job) error {
		loss, err := lossOn(d.Train)
		if err != nil {
			return err
		}
		job.Optimizer = descent(c, loss, 1)
		stage, err := t.run(ctx, name, job, l.Model.Weights)
		l.adopt(stage)
		return err
	}
	if l.Model.Design.Gated {
		budget := train.Settings{Epochs: min(gatedEpochs, t.MCLNN.Epochs), Patience: gatedEpochs / 4}
		if err := fit("bonds", config.Learner{}, train.Job{Settings: budget}); err != nil {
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
	return fit(string(model.MCLNN), t.MCLNN.Learner, train.Job{Settings: t.mainSettings(), Validation: validation})
}

func (t *Trainer) mainSettings() train.Settings {
	s := settings(t.MCLNN.Learner)
	s.TargetLoss = t.MCLNN.TargetLoss
	return s
}

// selectBonds replaces a gated model by one with bonds.
func (l *Learned) selectBonds(windows []data.Trajectory) error {
	bonded, err := l.Model.SelectBonds(windows)
	if err != nil {
		return err
	}
	l.Model = bonded
	l.redescribe(windows)
	return nil
}

// redescribe renews what the model's record of the data owes to its masses and bonds.
func (l *Learned) redescribe(windows []data.Trajectory) {
	t, now := &l.Model.Training, l.Model.Design.Describe(windows, 0)
	t.Species, t.Distances, t.SpeciesExtents = now.Species, now.Distances, now.SpeciesExtents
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
	var losses [2]graph.Loss
	for i, part := range []dataset.Labelled{samples.Train, samples.Validation} {
		losses[i], err = graph.NewAccelerationLoss(lagrangian, part.States, part.Accelerations, t.options(m.Design))
		if err != nil {
			return nil, err
		}
	}
	job := train.Job{Settings: settings(c), Optimizer: descent(c, losses[0], 1), Validation: losses[1]}
	stage, err := t.run(ctx, string(kind), job, m.Weights)
	l.adopt(stage)
	if err != nil {
		return l, err
	}
	l.ValidationLoss, err = train.Score(losses[1], m.Weights)
	return l, err
}
