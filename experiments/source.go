package experiments

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// A source is a run's data, with the way to train models on them and to evaluate the models.
type source interface {
	// claim ties a checkpoint to the data. It reports false if the checkpoint was trained on other data.
	claim(*folder.Checkpoint) bool
	// initial identifies the models that training begins from, if any.
	initial() string
	// notes are worth telling before training.
	notes() []string
	// run returns the models even beside an error, as far as they have come.
	run(context.Context, *learn.Trainer) (*evaluate.Outcome, []*learn.Learned, error)
}

func load(ctx context.Context, c *config.Config, options Options) (source, error) {
	if c.FromFiles() {
		options.Announce(c.Name + ": reading and surveying the data")
		d, err := dataset.Observe(c, options.Workers)
		return observed{c, d}, err
	}
	d, err := dataset.Generate(ctx, c, slowReporter(c.Name+": data", options.Progress))
	return generated{c, d}, err
}

// generated data are judged by the law that made them.
type generated struct {
	config *config.Config
	data   *dataset.Generated
}

func (generated) claim(*folder.Checkpoint) bool { return true }
func (g generated) notes() []string             { return g.data.Notes }
func (g generated) initial() string             { return g.data.Initial }

func (g generated) run(ctx context.Context, t *learn.Trainer) (*evaluate.Outcome, []*learn.Learned, error) {
	learned, err := t.Train(ctx, g.data.Tasks)
	if err = cmp.Or(err, failureOfAll(learned)); err != nil {
		return nil, learned, err
	}
	t.Course.Begin("judging the models")
	outcome, err := evaluate.AgainstTruth(ctx, g.config, g.data, learned, t.Workers, t.Judged)
	return outcome, learned, err
}

// failureOfAll returns the first model's failure, if no model is left to report on.
func failureOfAll(learned []*learn.Learned) error {
	if len(learned) == 0 || slices.ContainsFunc(learned, func(l *learn.Learned) bool { return l.Failure == nil }) {
		return nil
	}
	return learned[0].Failure
}

// observed data are judged by their held-out windows.
type observed struct {
	config *config.Config
	data   *dataset.Observed
}

func (o observed) claim(c *folder.Checkpoint) bool {
	if c.Data != "" && !o.data.HasDigest(c.Data) {
		return false
	}
	c.Data = o.data.Digest
	return true
}

func (o observed) initial() string { return o.data.Initial }

func (o observed) notes() []string {
	survey := o.data.Survey()
	return slices.Concat(present.SurveyNotes(&survey), present.SurveyWarnings(&survey), o.data.Notes)
}

func (o observed) run(ctx context.Context, t *learn.Trainer) (_ *evaluate.Outcome, learned []*learn.Learned, err error) {
	var result *fit.Result
	if o.config.Fits() {
		result, err = o.data.Solve(ctx, t.Course)
		if result != nil {
			learned = append(learned, learn.Fitted(result, o.config.MCLNN.Optimizer))
		}
		if err != nil {
			return nil, learned, err
		}
	}
	others, err := t.Train(ctx, o.data.Tasks)
	learned = append(learned, others...)
	if err = cmp.Or(err, failureOfAll(learned)); err != nil {
		return nil, learned, err
	}
	t.Course.Begin("looking for formulas")
	outcome, err := evaluate.AgainstData(ctx, o.config, o.data, result, learned, t.Workers)
	return outcome, learned, err
}

// storedFit returns as much of a finished fit as its summary needs.
func storedFit(dir *folder.Folder, c *config.Config) (*evaluate.Outcome, error) {
	metrics, metricsErr := evaluate.ReadMetrics(dir.File(folder.Metrics))
	m, modelErr := model.Load(dir.Path)
	if err := errors.Join(metricsErr, modelErr); err != nil {
		return nil, err
	}
	return &evaluate.Outcome{Config: c, Learned: []*learn.Learned{{Model: m}}, Metrics: *metrics}, nil
}
