package learn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model"
)

const (
	// preparingEpochs is the budget of each stage before and after the main one.
	preparingEpochs = 400
	// Held-out windows count as free of force below this share of the training
	// windows' free-flight loss.
	forceFree = 1e-3
	// checkedPairs bounds the pair evaluations of the check on the graph engine,
	// which visits all pairs, and checkedParticles the system.
	checkedPairs     = 2e7
	checkedParticles = 1000
)

// An EngineCheck is one loss, on some or all of the training windows, by both engines.
type EngineCheck struct {
	Windows    int     `json:"windows"`
	Fused      float64 `json:"fused_loss"`
	Graph      float64 `json:"graph_loss"`
	Difference float64 `json:"difference"`
}

// mclnn trains MCLNN: on short windows first if the data are observed, with gates
// next if it must find the bonds, and then in earnest.
func (t *Trainer) mclnn(ctx context.Context) (*Learned, error) {
	c, d := t.Config.MCLNN, t.Data
	m, err := model.New(d.Design, uint64(t.Config.Seed))
	if err != nil {
		return nil, err
	}
	l := &Learned{Model: m, Optimizer: c.Optimizer}
	m.Training = d.Describe(m.Design)
	length := cmp.Or(d.Design.Scales.Length, 1)
	main := newRecipe(c.Learner, length*length)
	main.TargetLoss = c.TargetLoss
	preparing := recipe{optimizer: train.NewBFGS}
	preparing.Epochs, preparing.Patience = min(preparingEpochs, c.Epochs), preparingEpochs/4
	if d.WarmUp != nil {
		if err := t.fit(ctx, l, "warm-up", preparing, &problem{windows: d.WarmUp, steps: (d.Steps + 2) / 3, noisy: d.Survey.Noise > 0}); err != nil {
			return l, err
		}
	}
	training := newProblem(d, d.Train)
	if err := t.refineStarts(ctx, l.Model, "starts", training, training.horizons()); err != nil {
		return l, err
	}
	if m.Design.Gated {
		if err := t.fit(ctx, l, "bonds", preparing, training); err != nil {
			return l, err
		}
		bonded, err := m.SelectBonds(d.Train)
		if err != nil {
			return l, err
		}
		l.Model, bonded.Training = bonded, d.Describe(bonded.Design)
	}
	validation := newProblem(d, d.Validation)
	if validation.starts == nil { // with free starts its loss means nothing until they are refined
		if main.validation, err = t.loss(l.Model, validation); err != nil {
			return l, err
		}
	}
	if err := t.fit(ctx, l, string(model.MCLNN), main, training); err != nil {
		return l, err
	}
	if err := t.validate(ctx, l, validation); err != nil {
		return l, err
	}
	if l.Engine = t.engine(l.Model); l.Engine == model.Fused {
		l.Check, err = t.checkEngines(l.Model)
	}
	return l, err
}

func (t *Trainer) engine(m *model.Model) model.Engine {
	switch engine := model.Engine(t.Config.MCLNN.Engine); {
	case engine == model.Graph || engine == model.Tape:
		return engine
	case m.Design.PairsOnly():
		return model.Fused
	}
	return model.Graph
}

// loss returns the problem's loss, of the weights followed by any free starts.
func (t *Trainer) loss(m *model.Model, p *problem) (graph.Loss, error) {
	loss, err := m.TrajectoryLoss(p.scored(), t.engine(m), graph.Options{Workers: t.Workers, Steps: p.steps, FreeStarts: p.starts != nil})
	if err != nil || p.starts == nil {
		return loss, err
	}
	return newWhitened(loss, p, len(m.Weights)), nil
}

// fit improves the weights, and the problem's starts if they are free.
func (t *Trainer) fit(ctx context.Context, l *Learned, name string, job recipe, p *problem) error {
	stage, err := t.solve(ctx, l.Model, name, job, p, func(loss graph.Loss) graph.Loss {
		if p.noisy {
			return newPrior(loss, p, len(l.Model.Weights))
		}
		return loss
	})
	l.adopt(stage)
	return err
}

// refineStarts fits a problem's starts to each horizon in turn, under a fixed law.
func (t *Trainer) refineStarts(ctx context.Context, m *model.Model, name string, p *problem, horizons []int) error {
	job := recipe{Settings: train.Settings{Epochs: preparingEpochs, Patience: 20}, optimizer: train.NewBFGS}
	for _, frames := range horizons {
		_, err := t.solve(ctx, m, fmt.Sprintf("%s, on %d frames", name, frames), job, p.upTo(frames), func(loss graph.Loss) graph.Loss {
			return frozen{loss, len(m.Weights)}
		})
		if err != nil && !train.IsNumerical(err) { // what diverges stays as it was
			return err
		}
	}
	return nil
}

// solve runs a stage on the problem's loss as adjust changes it, and keeps the
// best starts in the problem.
func (t *Trainer) solve(ctx context.Context, m *model.Model, name string, job recipe, p *problem, adjust func(graph.Loss) graph.Loss) (Stage, error) {
	loss, err := t.loss(m, p)
	if err != nil {
		return Stage{}, err
	}
	if p.starts == nil {
		return t.run(ctx, name, job, adjust(loss), m.Weights)
	}
	c := newConditioned(loss, p, m.Weights)
	stage, err := t.run(ctx, name, job, adjust(c), slices.Concat(m.Weights, make([]float64, len(p.starts))))
	copy(p.starts, c.expand(stage.Best)[len(m.Weights):])
	return stage, err
}

// validate scores the held-out windows. If their starts are estimates, it first
// refines those under the finished law.
func (t *Trainer) validate(ctx context.Context, l *Learned, p *problem) error {
	if p.starts != nil {
		if err := t.refineStarts(ctx, l.Model, "held-out starts", p, append(p.horizons(), len(p.windows[0].Frames))); err != nil {
			return err
		}
	}
	loss, err := t.loss(l.Model, p)
	if err != nil {
		return err
	}
	x := slices.Concat(l.Model.Weights, p.starts)
	if l.ValidationLoss, err = train.Score(loss, x); err != nil {
		return err
	}
	if w, free := loss.(*whitened); free {
		l.Corrections = w.expand(x)[len(l.Model.Weights):]
	}
	missed, free := l.ValidationLoss, p.freeFlightLoss()
	if trained := newProblem(t.Data, t.Data.Train).freeFlightLoss(); free < forceFree*trained {
		missed, free, l.Untested = max(missed, l.Main().BestLoss), trained, true
	}
	l.FreeFlight, l.Model.Training.Unexplained = free, 1
	if missed < free {
		l.Model.Training.Unexplained = math.Sqrt(missed / free)
	}
	return nil
}

// checkEngines recomputes the training loss on the graph engine, as far as that
// is affordable. It returns nil if it is not.
func (t *Trainer) checkEngines(m *model.Model) (*EngineCheck, error) {
	n, windows := m.Design.Particles, t.Data.Train
	if n > checkedParticles {
		return nil, nil
	}
	windows = dataset.Spread(windows, max(1, int(checkedPairs/float64(n*n/2*t.Data.Steps*len(windows[0].Frames)))))
	var losses [2]float64
	for i, engine := range []model.Engine{model.Fused, model.Graph} {
		loss, err := m.TrajectoryLoss(windows, engine, graph.Options{Workers: t.Workers, Steps: t.Data.Steps})
		if err == nil {
			losses[i], err = train.Score(loss, m.Weights)
		}
		if err != nil || math.IsInf(losses[i], 1) {
			return nil, err
		}
	}
	return &EngineCheck{len(windows), losses[0], losses[1], math.Abs(losses[0] - losses[1])}, nil
}
