package evaluate

import (
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/model/fit"
)

// OfFit returns the outcome of a fit to files, whose data have the given digest.
func OfFit(c *config.Config, r *fit.Result, digest string) (*Outcome, error) {
	o := newOutcome(c, r.Trained, learn.Fitted(r, c.MCLNN.Optimizer))
	o.HeldOut = r.HeldOut
	m := &o.Metrics
	m.Data, m.Verdict = &Survey{r.Survey, digest}, &r.Verdict
	m.Thermal, m.PairCorrelation = r.Model.Training.Thermal, r.PairCorrelation
	return o, o.explain()
}

// A Survey is that of a fit, with the digest that identifies its data as they were read.
type Survey struct {
	fit.Survey
	Digest string `json:"digest"`
}
