package learn

import (
	"context"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/model"
)

// A method is one kind of residual.
type method interface {
	// linear returns a window's residuals for the first guess, which is a plain regression.
	linear(w *leastsq.Window) leastsq.Block
	// block returns those that the law is fitted to, up to a horizon.
	block(r *residuals, w *leastsq.Window, horizon float64) leastsq.Block
	// unforced returns those that are left with no force at all. A law is judged against them.
	unforced(r *residuals, w *leastsq.Window, horizon float64) leastsq.Block
	// settle fits what the method needs beside the law, and measures its bias. It takes a table
	// near its best, and returns the final objective, linearised there.
	settle(r *regression, o *leastsq.Objective, e *estimate) (*leastsq.Point, error)
}

func methodFor(d *dataset.Observed) method {
	switch {
	case d.Plan.Forces:
		return forceMatching{}
	case d.Plan.Motion != model.Newtonian:
		return newThermal(d.Plan, d.Train, d.Survey.Interval)
	}
	return shooting{}
}

// residuals are windows, with the way in which they are compared with a law.
type residuals struct {
	windows []*leastsq.Window
	method  method
	starts  leastsq.Starts
	// unknowns are the windows' starts as fitted so far, or nil for their first guesses.
	unknowns []float64
	interval float64
	stride   int
	// horizons are the shares of the windows to fit in turn. From a poor start a long
	// rollout strays too far for its derivatives to lead back.
	horizons []float64
	// measured says that the data may hold noise and damage, and come from continuous time.
	measured bool
}

// exactResiduals compare trajectories that have no noise with rollouts from their first states.
func exactResiduals(trajectories []data.Trajectory, stride int) residuals {
	return residuals{
		windows: dataset.AsWindows(trajectories), method: shooting{}, starts: leastsq.KnownStarts,
		interval: trajectories[0].Interval, stride: stride, horizons: []float64{1},
	}
}

// An estimate is a law with its parameters.
type estimate struct {
	law        leastsq.Law
	parameters []float64
}

// objective returns a problem's loss as a function of the law's parameters, with no prior.
func (e estimate) objective(p *leastsq.Problem) *leastsq.Objective {
	return &leastsq.Objective{Problem: p, Law: e.law, Parameters: len(e.parameters)}
}

// noForce returns a table with all its coefficients at zero.
func noForce(table *leastsq.Table) estimate { return estimate{table, make([]float64, table.Size())} }

func (r *residuals) problem(horizon float64, workers int) *leastsq.Problem {
	return r.problemOf(func(w *leastsq.Window) leastsq.Block { return r.method.block(r, w, horizon) }, workers)
}

func (r *residuals) problemOf(block func(*leastsq.Window) leastsq.Block, workers int) *leastsq.Problem {
	p := leastsq.NewProblem(r.windows, block, workers)
	if r.unknowns == nil {
		r.unknowns = p.Unknowns()
	}
	return p
}

func (r *residuals) score(p *leastsq.Problem, e estimate) (*leastsq.Evaluation, error) {
	field, err := e.law.Field(e.parameters)
	if err != nil {
		return nil, err
	}
	return p.Score(field, r.unknowns)
}

// freeFlight returns the residuals with no force.
func (r *residuals) freeFlight(horizon float64, workers int) (*leastsq.Evaluation, error) {
	p := r.problemOf(func(w *leastsq.Window) leastsq.Block { return r.method.unforced(r, w, horizon) }, workers)
	return p.Score(leastsq.NoForce{}, r.unknowns)
}

// objective returns the loss up to a horizon. It first weighs the observations by how well
// the estimate accounts for them.
func (r *residuals) objective(e estimate, horizon float64, workers int) (*leastsq.Objective, error) {
	o := e.objective(r.problem(horizon, workers))
	if !r.measured {
		return o, nil
	}
	fitted, err := r.score(o.Problem, e)
	if err != nil {
		return nil, err
	}
	free, err := r.freeFlight(horizon, workers)
	if err == nil {
		o.Reweigh(fitted, free)
	}
	return o, err
}

// point returns all that an objective depends on.
func (r *residuals) point(e estimate) []float64 { return slices.Concat(e.parameters, r.unknowns) }

// moveTo is the inverse of point.
func (r *residuals) moveTo(e *estimate, x []float64) {
	e.parameters, r.unknowns = slices.Clone(x[:len(e.parameters)]), slices.Clone(x[len(e.parameters):])
}

// A stage that only prepares for the next has roughEpochs, and ends once a step promises
// less than roughGain of the loss.
const roughEpochs, roughGain = 12, 0.03

// A round is a stage of Gauss-Newton that prepares for the main one.
type round struct {
	name          string
	epochs        int
	damping, gain float64
}

func roughRound(name string, horizon float64) round {
	if horizon < 1 {
		name = fmt.Sprintf("%s, on %.0f%% of each window", name, 100*horizon)
	}
	return round{name: name, epochs: roughEpochs, gain: roughGain}
}

func (t *Trainer) solve(ctx context.Context, r round, o *leastsq.Objective, x []float64) (Stage, error) {
	optimizer := train.NewGaussNewton(o, r.damping, train.Tolerance{Relative: r.gain})
	return t.run(ctx, r.name, train.Job{Settings: train.Settings{Epochs: r.epochs}, Optimizer: optimizer}, x)
}
