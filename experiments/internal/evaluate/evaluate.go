package evaluate

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// An Outcome is everything that is known about a finished run.
type Outcome struct {
	Config  *config.Config
	Windows []data.Trajectory // the training data
	Learned []*learn.Learned  // in the order of config.Kinds, without those that failed
	Metrics Metrics

	// For generated data.
	Law           *data.Law
	Unseen, Moved *Comparison
	// Larger is nil if no model is tried on a larger system.
	Larger *Comparison
	Forces map[model.Kind]Forces
	// Runs holds, for each learned model, its run from each unseen start.
	Runs [][]Run

	// For observed data.
	HeldOut []fit.Window
}

func newOutcome(c *config.Config, windows []data.Trajectory, learned ...*learn.Learned) *Outcome {
	o := &Outcome{Config: c, Windows: windows}
	o.Metrics = Metrics{Version: metricsVersion, Name: c.Name, Seed: c.Seed, Failed: map[model.Kind]string{}}
	for _, l := range learned {
		kind := l.Model.Design.Kind
		if l.Failure != nil {
			o.Metrics.Failed[kind] = l.Failure.Error()
			continue
		}
		o.Learned = append(o.Learned, l)
		*o.Metrics.place(kind) = trainingMetrics(l)
	}
	return o
}

func (o *Outcome) explain() (err error) {
	if o.MCLNN() != nil {
		terms := o.MCLNN().Design.Terms()
		o.Metrics.Lagrangian, o.Metrics.Dissipation = terms.String(), terms.Dissipation()
	}
	if o.HasLaw() {
		o.Metrics.Constants = o.MCLNN().Constants()
		o.Metrics.Masses, o.Metrics.External = o.MCLNN().Masses(), o.MCLNN().Fields()
	}
	if o.MCLNN() != nil && !o.MCLNN().Training.Failed() {
		o.Metrics.Formulas, err = o.MCLNN().Explain()
	}
	return err
}

// MCLNN returns the run's main model, or nil if that is switched off.
func (o *Outcome) MCLNN() *model.Model {
	if first := o.Learned[0].Model; first.Design.Kind == model.MCLNN {
		return first
	}
	return nil
}

// HasLaw reports whether there are learned functions that deserve to be shown. In thermal motion,
// even a force of zero does.
func (o *Outcome) HasLaw() bool {
	verdict := o.Metrics.Verdict
	return o.MCLNN() != nil && (verdict == nil || verdict.Grade != fit.None || o.Metrics.Thermal != nil)
}
