package learn

import (
	"context"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model"
)

const (
	// preparingEpochs is the budget of each stage before and after the main one.
	preparingEpochs = 400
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
// first if it must find the bonds, and then in earnest.
func (t *Trainer) mclnn(ctx context.Context) (*Learned, error) {
	c, d := t.Config.MCLNN, t.Data
	m, err := model.New(d.Design, uint64(t.Config.Seed))
	if err != nil {
		return nil, err
	}
	l := &Learned{Model: m, Optimizer: c.Optimizer}
	m.Training = m.Design.Describe(d.Train, d.Steps)
	main := settings(c.Learner)
	if main.TargetLoss = c.TargetLoss; d.Survey != nil {
		main.LossUnit = d.Design.Scales.Length * d.Design.Scales.Length
	}
	preparing := train.Settings{Epochs: min(preparingEpochs, c.Epochs), Patience: preparingEpochs / 4}
	if d.WarmUp != nil {
		if err := t.fit(ctx, l, "warm-up", preparing, problem{d.WarmUp, (d.Steps + 2) / 3, false}, nil); err != nil {
			return l, err
		}
	}
	training, validation := problem{d.Train, d.Steps, d.FreeStarts()}, problem{d.Validation, d.Steps, d.FreeStarts()}
	if m.Design.Gated {
		if err := t.fit(ctx, l, "bonds", preparing, training, nil); err != nil {
			return l, err
		}
		bonded, err := m.SelectBonds(d.Train)
		if err != nil {
			return l, err
		}
		l.Model, bonded.Training = bonded, bonded.Design.Describe(d.Train, d.Steps)
	}
	heldOut, err := t.loss(l.Model, validation)
	if err != nil {
		return l, err
	}
	watched := heldOut
	if validation.freeStarts { // their loss means nothing until they are refined
		watched = nil
	}
	if err := t.fit(ctx, l, string(model.MCLNN), main, training, watched); err != nil {
		return l, err
	}
	if err := t.validate(ctx, l, validation, heldOut); err != nil {
		return l, err
	}
	if l.Fused = t.fused(l.Model); l.Fused {
		l.Check, err = t.checkEngines(l.Model)
	}
	return l, err
}

// A problem is windows to match.
type problem struct {
	windows    []data.Trajectory
	steps      int
	freeStarts bool
}

// starts returns the number of parameters beyond the weights.
func (p problem) starts() (count int) {
	for i := 0; p.freeStarts && i < len(p.windows); i++ {
		count += 6 * p.windows[i].System.Len()
	}
	return count
}

func (t *Trainer) fused(m *model.Model) bool {
	return t.Config.MCLNN.Engine != "graph" && m.Design.PairsOnly()
}

func (t *Trainer) loss(m *model.Model, p problem) (graph.Loss, error) {
	loss, err := m.TrajectoryLoss(p.windows, t.fused(m), graph.Options{Workers: t.Workers, Steps: p.steps, FreeStarts: p.freeStarts})
	if err != nil || !p.freeStarts {
		return loss, err
	}
	return newWhitened(loss, p, len(m.Weights)), nil
}

func (t *Trainer) fit(ctx context.Context, l *Learned, name string, s train.Settings, p problem, validation graph.Loss) error {
	loss, err := t.loss(l.Model, p)
	if err != nil {
		return err
	}
	return t.improve(ctx, l, name, train.Job{Settings: s, Loss: loss, Validation: validation}, p.starts())
}

// validate scores the held-out windows. If their starts are estimates, it first
// refines those under the finished law.
func (t *Trainer) validate(ctx context.Context, l *Learned, p problem, loss graph.Loss) (err error) {
	x := slices.Concat(l.Model.Weights, make([]float64, p.starts()))
	if l.ValidationLoss, err = heldOutLoss(loss, x); err != nil {
		return err
	}
	if w, ok := loss.(*whitened); ok && !math.IsInf(l.ValidationLoss, 1) {
		w.frozen = true
		stage, err := t.run(ctx, "held-out starts", train.Job{Settings: train.Settings{Epochs: preparingEpochs, Patience: 20}, Loss: w}, x)
		if err != nil {
			return err
		}
		l.ValidationLoss, l.Corrections = stage.BestLoss, w.expand(stage.Best)[len(l.Model.Weights):]
	}
	l.FreeFlight = freeFlightLoss(p)
	if l.Model.Training.Unexplained = 1; l.ValidationLoss < l.FreeFlight {
		l.Model.Training.Unexplained = math.Sqrt(l.ValidationLoss / l.FreeFlight)
	}
	return nil
}

// heldOutLoss evaluates a loss, taking divergence for +Inf.
func heldOutLoss(loss graph.Loss, x []float64) (float64, error) {
	value, err := loss.Evaluate(x, nil)
	if train.IsNumerical(err) {
		return math.Inf(1), nil
	}
	return value, err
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
	for i, fused := range []bool{true, false} {
		loss, err := m.TrajectoryLoss(windows, fused, graph.Options{Workers: t.Workers, Steps: t.Data.Steps})
		if err == nil {
			losses[i], err = heldOutLoss(loss, m.Weights)
		}
		if err != nil || math.IsInf(losses[i], 1) {
			return nil, err
		}
	}
	return &EngineCheck{len(windows), losses[0], losses[1], math.Abs(losses[0] - losses[1])}, nil
}
