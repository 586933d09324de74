package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// loss builds the model's loss on a part of the data.
func (t *Trainer) loss(l *Learned, engine model.Engine, part dataset.Part) (graph.Loss, error) {
	options := graph.Options{Workers: t.Workers, Steps: l.Model.Training.Steps, Tape: engine == model.Tape}
	if l.Loss == config.TrajectoryLoss {
		return l.Model.TrajectoryLoss(part.Trajectories, engine, options)
	}
	var mean meanLoss
	states := float64(l.countStates(part))
	for _, s := range part.Samples {
		loss, err := l.Model.AccelerationLoss(s.System, s.States, s.Accelerations, options)
		if err != nil {
			return nil, err
		}
		mean.parts = append(mean.parts, loss)
		mean.shares = append(mean.shares, float64(len(s.States))/states)
	}
	return &mean, nil
}

// score evaluates the model's loss on a part of the data. It is +Inf if a rollout diverges.
func (t *Trainer) score(l *Learned, engine model.Engine, part dataset.Part) (float64, error) {
	loss, err := t.loss(l, engine, part)
	if err != nil {
		return math.Inf(1), err
	}
	return train.Score(loss, l.Model.Weights)
}

// countStates returns how many frames or samples the model's loss takes.
func (l *Learned) countStates(part dataset.Part) (states int) {
	if l.Loss == config.TrajectoryLoss {
		for _, t := range part.Trajectories {
			states += len(t.Frames)
		}
		return states
	}
	for _, s := range part.Samples {
		states += len(s.States)
	}
	return states
}

// unitOfLoss is the square of a typical length or acceleration.
func (l *Learned) unitOfLoss() float64 {
	switch s := l.Model.Design.Scales; {
	case s == model.Scales{}:
		return 1
	case l.Loss == config.TrajectoryLoss:
		return s.Length * s.Length
	default:
		acceleration := s.Energy / (s.Mass * s.Length)
		return acceleration * acceleration
	}
}

// A meanLoss averages the losses of several systems, weighted by their shares of the samples.
type meanLoss struct {
	parts    []graph.Loss
	shares   []float64
	gradient []float64 // of one part
}

func (m *meanLoss) Evaluate(x, gradient []float64) (mean float64, err error) {
	var partial []float64
	if gradient != nil {
		m.gradient = append(m.gradient[:0], gradient...)
		partial = m.gradient
		clear(gradient)
	}
	for i, part := range m.parts {
		loss, err := part.Evaluate(x, partial)
		if err != nil {
			return 0, err
		}
		mean += m.shares[i] * loss
		floats.AddScaled(gradient, m.shares[i], partial)
	}
	return mean, nil
}

// decayed is a loss with weight decay, as a factor so that it holds in any units: weights that are
// ten times as large must lower the loss by a seventh.
type decayed struct{ graph.Loss }

func (d decayed) Evaluate(x, gradient []float64) (float64, error) {
	const strength = 0.03
	loss, err := d.Loss.Evaluate(x, gradient)
	n := float64(len(x))
	size := n + floats.Dot(x, x)
	factor := math.Pow(size/n, strength)
	if gradient != nil {
		floats.AddScaled(gradient, loss*strength*2/size, x)
		floats.Scale(factor, gradient)
	}
	return factor * loss, err
}
