package graph

import (
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/parallel"
)

// A Loss measures how badly parameters explain data. It is not safe for
// concurrent use.
type Loss interface {
	// Evaluate returns the loss at x and, unless gradient is nil, stores its
	// gradient there. The result depends on x alone. Where it is not finite, the
	// error wraps data.ErrDiverged or ErrSingular.
	Evaluate(x, gradient []float64) (float64, error)
}

// A SampledLoss is a mean over samples, which can also be taken over a batch of them.
type SampledLoss interface {
	Loss
	// Samples returns their number.
	Samples() int
	// EvaluateBatch is Evaluate for the listed samples.
	EvaluateBatch(batch []int, x, gradient []float64) (float64, error)
}

// Options tune how a loss is computed.
type Options struct {
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// Steps is the number of integrator steps between frames. Zero means one.
	Steps int
	// Batch, if positive, is the usual size of a batch of samples, for which the work is then laid out.
	Batch int
	// Tape runs the graph on Gorgonia's TapeMachine, the slow reference, with a
	// whole rollout and the whole batch in one graph. Too large a graph is refused.
	Tape bool
}

func (o Options) team() *parallel.Team {
	if o.Tape {
		return parallel.NewTeam(1)
	}
	return parallel.NewTeam(o.Workers)
}

// A partialLoss is one tile's part of a loss. Tiles are fixed by the data, and their
// parts are added in order, so the sum does not depend on the cores.
type partialLoss struct {
	loss     float64
	gradient []float64 // in the weights
	err      error
}

func (s *partialLoss) reset(weights int) {
	if len(s.gradient) != weights {
		s.gradient = make([]float64, weights)
	}
	clear(s.gradient)
	s.loss, s.err = 0, nil
}

// addUp adds the parts to a loss, and their gradients to gradient, if any.
func addUp(loss float64, parts []partialLoss, gradient []float64) (float64, error) {
	for i := range parts {
		s := &parts[i]
		if s.err != nil {
			return 0, s.err
		}
		loss += s.loss
		if gradient != nil {
			accumulate(gradient[:len(s.gradient)], s.gradient)
		}
	}
	return finite(loss, gradient)
}

func finite(loss float64, gradient []float64) (float64, error) {
	if !numeric.Finite(loss) || !numeric.Finite(gradient...) {
		return 0, data.ErrDiverged
	}
	return loss, nil
}

func checkLengths(x, gradient []float64, least int) error {
	if len(x) < least || (gradient != nil && len(gradient) != len(x)) {
		return fmt.Errorf("the loss needs %d parameters and as long a gradient, but got %d and %d",
			least, len(x), len(gradient))
	}
	return nil
}
