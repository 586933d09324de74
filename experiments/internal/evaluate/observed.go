package evaluate

import (
	"context"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/score"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// AgainstData evaluates models that were trained on files. r is nil unless package fit trained MCLNN.
func AgainstData(
	ctx context.Context, c *config.Config, d *dataset.Observed, r *fit.Result, learned []*learn.Learned, workers int,
) (*Outcome, error) {
	var o *Outcome
	if r == nil {
		o = newOutcome(c, d.Tasks[0].Train.Trajectories, learned...)
		o.Metrics.Data = &Survey{d.Survey(), d.Digest}
	} else {
		o = newOutcome(c, r.Trained, learned...)
		o.HeldOut = r.HeldOut
		m := &o.Metrics
		m.Data, m.Verdict = &Survey{r.Survey, d.Digest}, &r.Verdict
		m.Thermal, m.PairCorrelation = r.Model.Training.Thermal, r.PairCorrelation
	}
	for _, l := range o.Learned {
		if err := o.tryHeldOut(ctx, l.Model, d.HeldOut.Trajectories, workers); err != nil {
			return nil, err
		}
	}
	return o, o.explain()
}

// tryHeldOut rolls a model out from the first estimated state of each window.
func (o *Outcome) tryHeldOut(ctx context.Context, m *model.Model, windows []data.Trajectory, workers int) error {
	if m.Training.Failed() {
		return nil
	}
	var rollouts []score.Rollout
	for _, w := range windows {
		r := score.Rollout{Recording: w.Recording(), Velocities: w.Frames[0].V}
		r.Axes = o.Metrics.Data.Dimensions
		r.Step = w.Interval / float64(m.Training.Steps)
		rollouts = append(rollouts, r)
	}
	positions, err := score.OfPositions(ctx, m, rollouts, workers)
	o.Metrics.Of(m.Design.Kind).HeldOut = positions
	// Without a verdict, this share tells explain and simulate how far to trust the model.
	if positions != nil && m == o.MCLNN() && o.Metrics.Verdict == nil {
		m.Training.Unexplained = min(positions.Unexplained(), 1)
	}
	return err
}

// A Survey is a fit's survey, with the digest that identifies its data as they were read.
type Survey struct {
	fit.Survey
	Digest string `json:"digest"`
}
