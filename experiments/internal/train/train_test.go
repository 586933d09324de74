package train

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize/functions"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

type lossFunc func(x, gradient []float64) (float64, error)

func (f lossFunc) Evaluate(x, gradient []float64) (float64, error) { return f(x, gradient) }

// valleys is a Rosenbrock function in each two coordinates. It diverges far out.
var valleys = lossFunc(func(x, gradient []float64) (loss float64, _ error) {
	for i := 0; i < len(x); i += 2 {
		if math.Abs(x[i]) > 3 {
			return 0, data.ErrDiverged
		}
		loss += functions.ExtendedRosenbrock{}.Func(x[i : i+2])
		functions.ExtendedRosenbrock{}.Grad(gradient[i:i+2], x[i:i+2])
	}
	return loss, nil
})

func start(n int) *State { return NewState(slices.Repeat([]float64{-1.2, 1}, n/2)) }

func TestBFGSFindsTheMinimum(t *testing.T) {
	for _, n := range []int{2, maxDense + 2} {
		s := start(n)
		testkit.Must(0, Job{Settings: Settings{Epochs: 1000, StopLoss: 1e-18}, Loss: valleys}.Run(context.Background(), s))
		if s.Stop != Loss || (n > maxDense) != (s.BFGS.Curvature.Dense == nil) {
			t.Errorf("%d parameters: stopped on %q at %g", n, s.Stop, s.BestLoss)
		}
		testkit.Close(t, "minimum", s.Best, slices.Repeat([]float64{1}, n), 1e-8)
	}
}

// Under a constant gradient each step of Adam is lr long.
func TestAdamStepsByItsRate(t *testing.T) {
	slope := lossFunc(func(x, gradient []float64) (float64, error) {
		gradient[0], gradient[1] = 30, -2
		return 100 + 30*x[0] - 2*x[1], nil
	})
	s := NewState([]float64{0, 0})
	testkit.Must(0, Job{Settings: Settings{Adam: true, LR: 0.01, LossUnit: 1, Epochs: 50}, Loss: slope}.Run(context.Background(), s))
	testkit.Close(t, "position", s.Next, []float64{-0.5, 0.5}, 1e-8)
	if s.Stop != Epochs || s.Epoch() != 50 {
		t.Errorf("stopped on %q after %d epochs", s.Stop, s.Epoch())
	}
}

func TestDivergenceKeepsTheBest(t *testing.T) {
	s := start(2)
	err := Job{Settings: Settings{Adam: true, LR: 10, LossUnit: 1, Epochs: 50}, Loss: valleys}.Run(context.Background(), s)
	if !errors.Is(err, data.ErrDiverged) || !slices.Equal(s.Best, s.Start) || s.BestLoss != s.History[0] {
		t.Errorf("error %v, best %v at %g", err, s.Best, s.BestLoss)
	}
}

func TestAFloorStallsTraining(t *testing.T) {
	raised := lossFunc(func(x, gradient []float64) (float64, error) {
		loss, err := valleys(x, gradient)
		return loss + 1, err
	})
	s := start(2)
	testkit.Must(0, Job{Settings: Settings{Epochs: 10_000}, Loss: raised}.Run(context.Background(), s))
	if s.Stop != Stalled || s.BestLoss > 1+1e-12 {
		t.Errorf("stopped on %q at %g", s.Stop, s.BestLoss)
	}
}
