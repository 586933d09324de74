package learn

import (
	"context"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// The budgets for finding the bonds, and for a first guess.
const gatedEpochs, guessingEpochs = 400, 500

// The frames in a first guess's rollouts. Under noise it takes more for the force to show.
const guessingFrames, noisyGuessingFrames = 2, 4

// Train trains a model for each task. One whose numbers go wrong has a Failure, and the others go
// on. After an error it still returns the models so far, the last with its best weights.
func (t *Trainer) Train(ctx context.Context, tasks []dataset.Task) (all []*Learned, err error) {
	for _, task := range tasks {
		l, err := t.trainOne(ctx, task)
		if l != nil {
			l.Failure = err
			all = append(all, l)
		}
		if err != nil && !train.IsNumerical(err) {
			return all, err
		}
	}
	return all, nil
}

func (t *Trainer) trainOne(ctx context.Context, task dataset.Task) (*Learned, error) {
	m, err := warm.Start(task.Initial, task.Design, t.Seed)
	if err != nil {
		return nil, err
	}
	m.Training, m.Design.Continuations = task.Record, nil // those of a trained model are at the ends of other data
	l := newLearned(m, task)
	l.States = l.countStates(task.Train)
	release, err := t.Borrow(ctx, m.Design.Kind)
	if err != nil {
		return nil, err
	}
	err = t.train(ctx, l, task)
	release()
	if err != nil {
		return l, err
	}
	l.recordMasses(task.Train.Trajectories)
	l.Outdated = outdated(l, task)
	l.Engine = t.engine(l)
	if l.Engine == model.Fused {
		l.Check, err = t.checkFused(l, task.Train.Trajectories)
	}
	if err == nil && task.Continues {
		err = l.continueCurves(task.Train.Trajectories)
	}
	if err == nil {
		l.Model.Training.OpenConstants, err = l.Model.OpenConstants(task.Train.Trajectories)
	}
	if err == nil {
		l.ValidationLoss, err = t.score(l, l.Engine, task.Validation)
	}
	return l, err
}

// recordMasses puts any masses that the model has learned in its record, in place of the data's.
func (l *Learned) recordMasses(windows []data.Trajectory) {
	m := l.Model
	if m.Design.Masses.Names == nil {
		return
	}
	windows = slices.Clone(windows)
	for i := range windows {
		windows[i].System = m.Weigh(windows[i].System)
	}
	weighed := m.Design.Describe(windows, m.Training.Steps)
	m.Training.Species, m.Training.SpeciesExtents = weighed.Species, weighed.SpeciesExtents
}

func (l *Learned) continueCurves(windows []data.Trajectory) error {
	continued, err := l.Model.Continued(windows)
	if err == nil {
		l.Model = continued
	}
	return err
}

// train runs all stages.
func (t *Trainer) train(ctx context.Context, l *Learned, task dataset.Task) error {
	if l.Optimizer == config.GaussNewton {
		return t.regress(ctx, l, task)
	}
	if needsGuess(task) {
		if err := t.guess(ctx, l, task); err != nil {
			return err
		}
	}
	return t.descend(ctx, l, task)
}

// needsGuess reports whether a gradient method begins with a first guess.
func needsGuess(task dataset.Task) bool {
	return task.Random && task.Initial == nil && task.Design.Kind == model.MCLNN && task.Learner.Loss == config.TrajectoryLoss
}

// regress trains by least squares.
func (t *Trainer) regress(ctx context.Context, l *Learned, task dataset.Task) error {
	options := t.Options
	options.Initial, options.Finer, options.Noisy = task.Initial, task.Finer, task.Noisy
	result, err := fit.Trajectories(ctx, l.Model, task.Train.Trajectories, options, t.Course)
	if result != nil {
		l.Model = result.Model
		l.Stages = append(l.Stages, result.Stages...)
	}
	if train.IsNumerical(err) {
		return fmt.Errorf("fitting %s by least squares, %w: use more data.points or data.trajectories, less data.noise, "+
			`or mclnn.optimizer = "bfgs"`, l.Model.Design.Kind, err)
	} else if err == nil {
		l.TrainLoss = l.Main().BestLoss
	}
	return err
}

// descend trains by the gradient of the loss.
func (t *Trainer) descend(ctx context.Context, l *Learned, task dataset.Task) error {
	if err := t.findBonds(ctx, l, task); err != nil {
		return err
	}
	validation, err := t.loss(l, t.engine(l), task.Validation)
	if err != nil {
		return err
	}
	loss, err := t.loss(l, t.engine(l), task.Train)
	if err != nil {
		return err
	}
	job := train.Job{Settings: task.Settings, Validation: validation}
	job.Optimizer = task.Learner.Descent(loss, l.unitOfLoss(), job.Epochs, t.Seed)
	if err := t.stage(ctx, string(l.Model.Design.Kind), job, l); err != nil {
		return err
	}
	return l.keep(task.Learner.Keep, job, loss)
}

// keep gives the model the weights of its main stage that count.
func (l *Learned) keep(which string, job train.Job, loss graph.Loss) (err error) {
	state := l.Main().State
	kept := state.Best
	switch {
	case which == config.KeepValidation:
		kept, err = job.BestByValidation(state)
	case which == config.KeepLast && l.Optimizer == config.Adam: // BFGS takes only steps that lower the loss
		kept = state.Next
	}
	l.Model.Weights, l.TrainLoss = slices.Clone(kept), state.BestLoss
	if err == nil && (l.batch > 0 || !slices.Equal(kept, state.Best)) { // the weights move within an epoch of batches
		l.TrainLoss, err = loss.Evaluate(kept, nil)
	}
	return err
}

// findBonds trains a model that has gates, and then gives it bonds in their place.
func (t *Trainer) findBonds(ctx context.Context, l *Learned, task dataset.Task) error {
	if l.Model.Design.Terms().Gates == nil {
		return nil
	}
	loss, err := t.loss(l, t.engine(l), task.Train)
	if err == nil {
		err = t.briefStage(ctx, "bonds", loss, gatedEpochs, l, task)
	}
	if err != nil {
		return err
	}
	return l.selectBonds(task.Train.Trajectories)
}

// guess trains a first guess. It uses short pieces of the trajectories, since the loss of long ones
// has false minima, and weight decay, so that the law stays tame beyond the data.
func (t *Trainer) guess(ctx context.Context, l *Learned, task dataset.Task) error {
	frames := guessingFrames
	if task.Noisy {
		frames = noisyGuessingFrames
	}
	task.Train.Trajectories = data.InPieces(task.Train.Trajectories, frames)
	if err := t.findBonds(ctx, l, task); err != nil {
		return err
	}
	loss, err := t.loss(l, t.engine(l), task.Train)
	if err != nil {
		return err
	}
	return t.briefStage(ctx, "first guess", decayed{loss}, guessingEpochs, l, task)
}

// briefStage runs a stage before the main one.
func (t *Trainer) briefStage(ctx context.Context, name string, loss graph.Loss, epochs int, l *Learned, task dataset.Task) error {
	job := train.Job{Settings: train.Settings{Epochs: min(epochs, task.Settings.Epochs), Patience: epochs / 4}}
	job.Optimizer = task.Learner.Descent(loss, l.unitOfLoss(), job.Epochs, t.Seed)
	// A checkpoint may hold this stage as BFGS began it, whatever the chosen optimiser.
	if s := t.Course.States[name]; s != nil && s.Optimizer != nil && job.Optimizer.Restore(s.Optimizer) != nil {
		job.Optimizer = train.NewBFGS(loss)
	}
	return t.stage(ctx, name, job, l)
}

// stage runs a job, and adopts its best weights.
func (t *Trainer) stage(ctx context.Context, name string, job train.Job, l *Learned) error {
	stage, err := t.Course.Run(ctx, name, job, l.Model.Weights)
	l.adopt(stage)
	return err
}

// selectBonds replaces a gated model by one with bonds.
func (l *Learned) selectBonds(windows []data.Trajectory) error {
	bonded, err := l.Model.SelectBonds(windows)
	if err != nil {
		return err
	}
	record := bonded.Design.Describe(windows, bonded.Training.Steps)
	record.Units, record.MassesAssumed = l.Model.Training.Units, l.Model.Training.MassesAssumed
	bonded.Training = record
	l.Model = bonded
	return nil
}

func newLearned(m *model.Model, task dataset.Task) *Learned {
	learner := task.Learner
	return &Learned{Model: m, Loss: learner.Loss, Optimizer: learner.Optimizer, batch: learner.BatchSize()}
}
