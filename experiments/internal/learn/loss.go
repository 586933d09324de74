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
	options := graph.Options{Workers: t.Workers, Steps: l.Model.Training.Steps, Batch: l.batch, Tape: engine == model.Tape}
	if l.Loss == config.TrajectoryLoss {
		return l.Model.TrajectoryLoss(part.Trajectories, engine, options)
	}
	var mean meanLoss
	for _, s := range part.Samples {
		loss, err := l.Model.AccelerationLoss(s.System, s.States, s.Accelerations, options)
		if err != nil {
			return nil, err
		}
		mean.parts = append(mean.parts, loss.(graph.SampledLoss))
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

// A meanLoss averages the losses of several systems, weighted by their shares of the samples. It is a graph.SampledLoss.
type meanLoss struct {
	parts    []graph.SampledLoss
	gradient []float64 // of one part
}

func (m *meanLoss) Samples() (samples int) {
	for _, part := range m.parts {
		samples += part.Samples()
	}
	return samples
}

func (m *meanLoss) Evaluate(x, gradient []float64) (mean float64, err error) {
	clear(gradient)
	for _, part := range m.parts {
		share := float64(part.Samples()) / float64(m.Samples())
		loss, err := part.Evaluate(x, m.roomFor(gradient))
		if err != nil {
			return 0, err
		}
		mean += share * loss
		floats.AddScaled(gradient, share, m.roomFor(gradient))
	}
	return mean, nil
}

func (m *meanLoss) EvaluateBatch(batch []int, x, gradient []float64) (mean float64, err error) {
	clear(gradient)
	first := 0
	for _, part := range m.parts {
		var own []int
		for _, i := range batch {
			if first <= i && i < first+part.Samples() {
				own = append(own, i-first)
			}
		}
		if first += part.Samples(); own == nil {
			continue
		}
		share := float64(len(own)) / float64(len(batch))
		loss, err := part.EvaluateBatch(own, x, m.roomFor(gradient))
		if err != nil {
			return 0, err
		}
		mean += share * loss
		floats.AddScaled(gradient, share, m.roomFor(gradient))
	}
	return mean, nil
}

// roomFor returns the memory for one part's gradient, or nil if none is wanted.
func (m *meanLoss) roomFor(gradient []float64) []float64 {
	if gradient == nil {
		return nil
	}
	if len(m.gradient) != len(gradient) {
		m.gradient = make([]float64, len(gradient))
	}
	return m.gradient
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
